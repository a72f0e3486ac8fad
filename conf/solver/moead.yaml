_target_: hidimo.solvers.Moead
population: 100
neighbours: 20
local_mating: 0.9  # the chance that parents come from the neighbourhood
replacements: 3  # the most members that one child may replace
