_target_: hidimo.strategies.SparseEa
probes: null  # how often each variable is tried alone; null is 5, or 1 if all are binary
