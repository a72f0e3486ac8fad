# @package _global_
# The table of Qian and Yu (AAAI 2017): NSGA-II and MOEA/D, each with and without the embedding.
evaluation:
  budget: 3000

hydra:
  sweeper:
    params:
      problem: zdt1_rotated,zdt2_rotated,zdt3_rotated,zdt1_epsilon,zdt2_epsilon,zdt3_epsilon
      strategy: none,remo
      solver: nsga2,moead
      seed: range(30)
