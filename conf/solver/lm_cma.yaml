_target_: hidimo.solvers.LmCma
sigma: 0.15  # the first step, as a share of the box's width
population: null  # 4 + 3 ln(dim)
memory: null  # m, the stored evolution paths; 4 + 3 ln(dim)
