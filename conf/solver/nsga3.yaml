_target_: hidimo.solvers.Nsga3
population: 100  # also the most reference lines
crossover_index: 30.0
mutation_index: 20.0
