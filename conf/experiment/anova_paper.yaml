# @package _global_
# Tabatabaei et al. (SIAM J. Optim. 2018): RVEA on both benchmarks, whole and split, at the paper's evaluations.
cases:
  - problem=anova1 strategy=none solver.population=243 evaluation.budget=2430
  - problem=anova1 strategy=anova evaluation.budget=654
  - problem=anova2 strategy=none solver.population=1000 evaluation.budget=10000
  - problem=anova2 strategy=anova evaluation.budget=10000

evaluation:
  indicators: [epsilon, igd_plus]

hydra:
  sweeper:
    params:
      solver: rvea
      seed: range(10)
