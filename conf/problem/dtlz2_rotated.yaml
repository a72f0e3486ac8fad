_target_: hidimo.problems.dtlz2_rotated
n_var: 10000
n_obj: 2
effective_dim: 30
seed: ${seed}
