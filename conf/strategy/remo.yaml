_target_: hidimo.strategies.Remo
dim: 50  # ϑ, an upper bound on the effective dimension
embedding: gaussian  # or hashing
scale: 1.0  # the deviation of the matrix's entries; try 1/√dim for an optimum inside the box
