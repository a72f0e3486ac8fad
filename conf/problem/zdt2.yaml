_target_: hidimo.problems.zdt
number: 2
n_var: 30
