_target_: hidimo.problems.dtlz2
n_var: 12
n_obj: 10
