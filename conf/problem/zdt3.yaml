_target_: hidimo.problems.zdt
number: 3
n_var: 30
