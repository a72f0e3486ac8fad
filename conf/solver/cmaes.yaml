_target_: hidimo.solvers.Cmaes
sigma: 0.15  # the first step, as a share of the box's width
population: null  # 4 + 3 ln(dim)
diagonal: null  # true above 200 variables
