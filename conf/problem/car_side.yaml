# A side impact: 7 variables, three objectives and 10 constraints.
_target_: hidimo.problems.bocode
name: CarSideImpact
point: [44, 4.5, 13.2]
origin: [15, 3.5, 10.5]
