_target_: hidimo.problems.generated
seed: ${seed}  # draws every trait that is null
structure: null  # few, low_rank, sparse, bits, blocks or none
n_var: null
n_obj: null  # 1 to 5
front: null  # linear, convex, concave or broken
landscape: null  # round, narrow, kinked or rippled
optimum: null  # inside or boundary
hazard: null  # none, noise, constraint, failures or integers
