_target_: hidimo.problems.zdt_epsilon
number: 3
n_var: 10000
