_target_: hidimo.solvers.MirroredEs
sigma: 0.1  # the first radius of the samples, as a share of the box's width
pairs: 6  # pairs of opposite samples in a generation
smoothing: 1.5  # the radius as a multiple of the mean's stride; raise it, and pairs, to see past ripples
cooling: 0.0  # a steady fall of the stride's logarithm in each generation; with smoothing, try 1/pairs
