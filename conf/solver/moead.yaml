_target_: hidimo.solvers.Moead
population: 100
neighbours: 20
local_mating: 0.9  # the chance that parents come from the neighbourhood
batch: 25  # children bred at a time
