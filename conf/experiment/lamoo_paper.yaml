# @package _global_
# The comparisons of Zhao et al. (ICLR 2022) that need no data; see also lamoo_nasbench and lamoo_molecules.
# A leaf_size of 1000 never splits the root, which leaves the sampler alone.
defaults:
  - override /strategy: lamoo
  - override /solver: bayes

evaluation:
  budget: 100
  front_size: 1000  # the paper scores every sample

cases:
  - problem=branin_currin strategy.reference_point=[18,6] strategy.cp=5 strategy.leaf_size=10,1000
  - problem=branin_currin strategy.reference_point=[18,6] strategy.cp=5 strategy.leaf_size=10,1000
    solver=cmaes evaluation.budget=1000
  - problem=vehicle_safety strategy.reference_point=[1864.72022,11.81993945,0.2903999384] strategy.cp=20
    strategy.leaf_size=10,1000
  - problem=vehicle_safety strategy.reference_point=[1864.72022,11.81993945,0.2903999384] strategy.cp=20
    strategy.leaf_size=10,1000 solver=cmaes evaluation.budget=1000
  - problem=dtlz2_two strategy.reference_point=[1.1,1.1] strategy.cp=0.04 strategy.leaf_size=10,1000
  - problem=dtlz2_two strategy.reference_point=[1.1,1.1] strategy.cp=0.04 strategy.leaf_size=10,1000
    solver=cmaes evaluation.budget=1000
  - problem=dtlz2_ten strategy.reference_point=[1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1,1.1] strategy.cp=0.25
    strategy.leaf_size=10,1000 solver=bayes,cmaes
  - problem=branin_currin,vehicle_safety,dtlz2_two strategy=none solver.acquisition=parego
  - problem=branin_currin,vehicle_safety,dtlz2_two,dtlz2_ten strategy=none solver=nsga2,nsga3,moead
    solver.population=10

hydra:
  sweeper:
    params:
      seed: range(7)
