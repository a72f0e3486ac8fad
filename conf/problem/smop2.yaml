_target_: hidimo.problems.smop
number: 2
n_var: 1000
n_obj: 2
sparsity: 0.1  # θ, the share of non-zeros in an optimal solution
shuffle: false  # put the variables in a random order
seed: ${seed}
