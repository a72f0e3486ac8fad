_target_: hidimo.problems.bocode
name: Rover
unordered: false  # lists of allowed values are categories
as_objective: []  # constraints, from 0, whose largest value is a further objective
point: null  # the worst corner of the hypervolume's box
origin: null  # and its best corner
