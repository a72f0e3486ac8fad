_target_: hidimo.problems.zdt_rotated
number: 3
n_var: 10000
seed: ${seed}
