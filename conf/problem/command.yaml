_target_: hidimo.problems.command
command: ???  # the program and its arguments; no shell is involved
exchange: stdin  # stdin: standard input and output; file: input.FORMAT and output.FORMAT
format: json  # of the point: json, csv or txt
work_dir: null  # where each evaluation's folder is made; by default the system's temporary folder
keep: never  # which of those folders stay: never, failed or always
n_var: null  # may be left out when the bounds or `variables` list them
n_obj: null  # 1, unless `maximize` or `objective_names` list more
n_con: 0  # constraints, feasible when at most 0
lower: null  # a number, or one per variable
upper: null
kind: real  # real, integer or binary, once or per variable
log: false  # search on a log scale, once or per variable
variables: null  # a CSV file of name, lower, upper, kind and scale, in place of those settings
variable_names: null
objective_names: null
maximize: false  # once or per objective
