# @package _global_
# One generated problem of each structure: auto against a plain search and against one embedding.
defaults:
  - override /problem: generated

evaluation:
  budget: 5000

hydra:
  sweeper:
    params:
      strategy: auto,none,remo
      problem.structure: few,low_rank,sparse,bits,none
      problem.seed: 1000
      problem.n_obj: 2
      seed: range(5)
