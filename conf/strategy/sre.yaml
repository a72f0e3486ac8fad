_target_: hidimo.strategies.Sre
dim: 10  # the dimension of each embedding
rounds: 5  # m, the number of embeddings, which share the budget equally
scale: null  # the deviation of the matrix's entries; 1/√dim
