_target_: hidimo.solvers.TrustRegion
batch: null  # the most points from one model; by default from 1 to 4, by the number of variables
radius: 0.4  # the first half side of the trust region, as a share of the box's width
neighbours: 300  # the most points in a model
