_target_: hidimo.solvers.Spea2
population: 100
crossover_index: 15.0
mutation_index: 20.0
