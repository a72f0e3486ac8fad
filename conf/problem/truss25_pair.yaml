# Weight against displacement: 25 variables and 31 constraints, which the centre breaks.
_target_: hidimo.problems.bocode
name: Truss25D
as_objective: [25, 26, 27, 28, 29, 30]
point: [1150, 0]
origin: [400, -0.2]
