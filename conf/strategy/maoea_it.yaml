_target_: hidimo.strategies.MaoeaIt
weighted_share: 0.5  # the share of the budget for the first stage
variance: 0.999  # the share of the front's variance that the subspace holds
