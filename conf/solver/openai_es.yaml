_target_: hidimo.solvers.OpenaiEs
population: 100  # even, since samples come in mirrored pairs
sigma: 0.05  # the samples' deviation, as a share of the box's width
learning_rate: 0.02  # Adam's, in the same unit
decay: 0.01  # the share of both that is left at the end; 1 keeps them constant
