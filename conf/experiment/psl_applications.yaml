# @package _global_
# Table IV of Tian et al. (2021), with its smallest budgets, on each application's default data.
# For one of its data sets: problem=instance_selection problem.data=fourclass.csv evaluation.budget=10000.
defaults:
  - override /problem: feature_selection
  - override /solver: nsga2

solver:
  population: 50

evaluation:
  budget: 10000  # real variables get twice as much

cases:
  - strategy=psl,psl_guided,sparse_ea
  - strategy=wof strategy.grouping=linear solver=smpso
  - problem=sparse_network,signal_reconstruction,portfolio evaluation.budget=20000
    strategy=psl,psl_guided,sparse_ea
  - problem=sparse_network,signal_reconstruction,portfolio evaluation.budget=20000
    strategy=wof strategy.grouping=linear solver=smpso

hydra:
  sweeper:
    params:
      problem: feature_selection,instance_selection,community_detection,critical_nodes,pattern_mining
      seed: range(30)
