_target_: hidimo.solvers.RandomSearch
population: 100
