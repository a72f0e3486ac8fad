_target_: hidimo.solvers.De
population: 100
weight: 0.5  # F
crossover_rate: 0.9  # CR
adaptive: false  # true is JADE: F and CR are where it starts
