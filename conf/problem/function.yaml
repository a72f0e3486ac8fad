_target_: hidimo.problems.function
objective: ???  # the import path of a Python function, such as wing.simulate
vectorized: false  # it takes (n, n_var) and returns (n, n_obj)
n_var: null  # may be left out when the bounds or `variables` list them
n_obj: null  # 1, unless `maximize` or `objective_names` list more
n_con: 0  # constraints, feasible when at most 0
n_eq: 0  # so many of the last constraints are equalities
eq_tolerance: 1.0e-4
known_constraints: null  # cheap rules, such as [{weights: {a: 1, b: 1}, upper: 1}]
lower: null  # a number, or one per variable
upper: null
kind: real  # real, integer, binary or categorical, once or per variable
log: false  # search on a log scale, once or per variable
variables: null  # in place of those settings: a table's path, or {span: {lower: 8, upper: 14}, alloy: {choices: [al, ti]}}
variable_names: null
objective_names: null
constraint_names: null
maximize: false  # once or per objective
