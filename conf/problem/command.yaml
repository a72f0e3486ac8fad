_target_: hidimo.problems.command
command: ???  # the program and its arguments; no shell is involved
exchange: stdin  # stdin: standard input and output; file: input.FORMAT and output.FORMAT
format: json  # of the point: json, csv or txt
work_dir: null  # where each evaluation's folder is made; by default the system's temporary folder
keep: never  # which of those folders stay: never, failed or always
template: null  # an input deck, or a list of them, in which {{name}} is filled in
files: null  # other files and folders to copy into the working folder
stdin: null  # a file of the working folder to give as standard input, in place of the point
output: null  # the file that holds the answer
patterns: null  # for some names, a regular expression whose group is the value
decimal: null  # of the answer: "," for a program that writes 1,5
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
