_target_: hidimo.solvers.Rvea
population: 100
crossover_index: 20.0
mutation_index: 20.0
penalty_rate: 2.0  # α
adaptation: 0.1  # the share of the run between rescalings of the vectors
