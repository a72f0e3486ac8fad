_target_: hidimo.solvers.Bayes
batch: 5  # points per fit
initial: 10  # uniform points before the first fit
acquisition: auto  # ehvi up to four objectives, parego beyond; qehvi is the Monte Carlo form
reference_point: null  # as minimised; by default just beyond the front so far
strict: false  # under lamoo, keep every point in the chosen region
