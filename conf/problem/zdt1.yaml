_target_: hidimo.problems.zdt
number: 1
n_var: 30
