# Cost against deflection: 4 variables and 4 constraints.
_target_: hidimo.problems.bocode
name: WeldedBeam
point: [40, 0.02]
origin: [0, 0]
