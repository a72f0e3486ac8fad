# The weight of a dome: 120 variables and 121 constraints.
_target_: hidimo.problems.bocode
name: Truss120D
