# @package _global_
# The table of Hou et al.: DE, DE+M, DE+MT and DE+MF on six functions, as printed and at our defaults.
evaluation:
  budget: 50000

cases:
  # The printed settings: F = 0.35, unit entries, and every pair in every generation.
  - strategy=none solver.weight=0.35
  - >-
    strategy=multiform solver.weight=0.35 strategy.scale=1
    strategy.original=false strategy.transfer=false strategy.allocation=false
  - >-
    strategy=multiform solver.weight=0.35 strategy.scale=1 strategy.transfer_rate=1 strategy.ridge=1e-6
    strategy.allocation=false,true
  # Our defaults.
  - strategy=none
  - strategy=multiform strategy.original=false strategy.transfer=false strategy.allocation=false
  - strategy=multiform strategy.allocation=false,true

hydra:
  sweeper:
    params:
      problem: ackley,rastrigin,weierstrass,rosenbrock,griewank,elliptic
      solver: de
      seed: range(20)
