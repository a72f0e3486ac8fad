_target_: hidimo.strategies.Wof
groups: 4  # γ, the number of groups, and so of weights
grouping: ordered  # by value; or linear, by index; or random
full_evaluations: 1000  # t₁, for the whole problem in each round
weight_evaluations: 500  # t₂, for the weights of each pivot
weighted_share: 0.5  # δ, the share of the budget after which only the whole problem is searched
