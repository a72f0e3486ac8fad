_target_: hidimo.strategies.Lmea
samples: 2  # members on which each variable is classified
perturbations: 4  # new values of the variable for each of them
trials: 5  # tests for an interaction of two variables
sweeps: 10  # passes over the convergence variables between two rounds of spreading
probe_share: 0.5  # the most of the budget that the analysis may spend; the paper sets no limit
