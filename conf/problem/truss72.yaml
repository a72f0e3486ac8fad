# The weight of a tower: 72 variables and 88 constraints.
_target_: hidimo.problems.bocode
name: Truss72D_FourForces
