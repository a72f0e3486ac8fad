_target_: hidimo.problems.signal_reconstruction
data: null  # a CSV file with one measurement to a row; null generates a signal
observed: null  # a column, by name or by position from 1; null is "observed", "target" or the last
ignore: null  # columns to leave out
bound: null  # entries lie within ±bound; null estimates it
# The generated signal:
n_var: 1024
measurements: null  # 480 for each 1,024 variables
nonzeros: null  # 260 for each 1,024 variables
noise: 0.0
seed: ${seed}
