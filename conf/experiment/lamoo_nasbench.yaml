# @package _global_
# NAS-Bench-201 in Zhao et al. (ICLR 2022). docs/methods/lamoo.md says how to make the table.
# A leaf_size of 1000 never splits the root, which leaves the sampler alone.
defaults:
  - override /problem: nasbench201
  - override /strategy: lamoo
  - override /solver: bayes

problem:
  data: nasbench201.csv

evaluation:
  budget: 100

cases:
  - strategy.reference_point=[3,6] strategy.cp=0.8 strategy.leaf_size=10,1000
  - strategy.reference_point=[3,6] strategy.cp=0.8 strategy.leaf_size=10,1000
    solver=cmaes evaluation.budget=1000
  - strategy=none solver.acquisition=parego
  - strategy=none solver=nsga2,nsga3,moead solver.population=10

hydra:
  sweeper:
    params:
      seed: range(7)
