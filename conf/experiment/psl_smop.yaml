# @package _global_
# Table III of Tian et al. (2021), at 1,000 variables. For all of it, add problem.n_var=1000,5000,10000.
defaults:
  - override /problem: smop1

size: n${problem.n_var}
budgets: {n1000: 100000, n5000: 500000, n10000: 1000000}  # for another size, set evaluation.budget

evaluation:
  budget: ${budgets.${size}}

cases:
  - strategy=psl,psl_guided,sparse_ea solver=nsga2
  - strategy=wof strategy.grouping=linear solver=smpso
  - strategy=maoea_it,lmea

hydra:
  sweeper:
    params:
      problem: smop1,smop2,smop3,smop4,smop5,smop6,smop7,smop8
      seed: range(30)
