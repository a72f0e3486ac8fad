# @package _global_
# ReMO's problems and a concave one with its optimum inside the box: auto against ReMO and a plain search.
evaluation:
  budget: 3000

hydra:
  sweeper:
    params:
      problem: zdt1_rotated,zdt2_rotated,zdt3_rotated,zdt1_epsilon,zdt2_epsilon,zdt3_epsilon,dtlz2_rotated
      strategy: auto,none,remo
      seed: range(5)
