_target_: hidimo.solvers.Ga
population: 100
crossover_index: 15.0
mutation_index: 20.0
