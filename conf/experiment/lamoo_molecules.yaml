# @package _global_
# The molecule study of Zhao et al. (ICLR 2022), on a stand-in problem: its figures are not the paper's.
# A leaf_size of 1000 never splits the root, which leaves the sampler alone.
defaults:
  - override /problem: molecule_design
  - override /strategy: lamoo

strategy:
  initial: 150
  batch: 10

evaluation:
  budget: 1000

cases:
  - problem.n_obj=2 strategy.reference_point=[0,0]
  - problem.n_obj=3 strategy.reference_point=[0,0,0]

hydra:
  sweeper:
    params:
      solver: bayes,cmaes
      strategy.leaf_size: 150,1000
      seed: range(5)
