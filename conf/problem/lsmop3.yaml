_target_: hidimo.problems.lsmop
number: 3
n_var: 1000
n_obj: 2
shuffle: false  # put the variables in a random order
seed: ${seed}
