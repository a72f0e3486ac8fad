_target_: hidimo.solvers.Nsga2
population: 100
crossover_index: 15.0
mutation_index: 20.0
