_target_: hidimo.problems.zdt_rotated
number: 2
n_var: 10000
seed: ${seed}
