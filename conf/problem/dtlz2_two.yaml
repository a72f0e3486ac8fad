_target_: hidimo.problems.dtlz2
n_var: 18
n_obj: 2
