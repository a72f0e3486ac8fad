_target_: hidimo.problems.zdt_epsilon
number: 2
n_var: 10000
