_target_: hidimo.problems.zdt_epsilon
number: 1
n_var: 10000
