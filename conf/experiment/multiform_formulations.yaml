# @package _global_
# How many embeddings, and of which dimensions (Hou et al.).
defaults:
  - override /strategy: multiform
  - override /solver: de

evaluation:
  budget: 50000

cases:
  - strategy.formulations=1,2,3,5,10,25
  - strategy.dim=[5,25,100,500]

hydra:
  sweeper:
    params:
      problem: ackley,rastrigin,weierstrass,rosenbrock,griewank,elliptic
      seed: range(20)
