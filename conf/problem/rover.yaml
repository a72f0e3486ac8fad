# A path among obstacles: 100 variables.
_target_: hidimo.problems.bocode
name: Rover
