# @package _global_
# The two applications of Hou et al., with their rivals. Every run of the game also reports greedy selection.
evaluation:
  budget: 5000

cases:
  - problem=svm_tuning problem.data=digits,twenty_classes strategy=multiform solver=de
  - problem=svm_tuning problem.data=digits,twenty_classes strategy=sre solver=cmaes
  - problem=svm_tuning problem.data=digits,twenty_classes strategy=none solver=de,ga,random
  # One shared cost: 5,000 draws leave none of its 17 values out.
  - problem=svm_tuning problem.data=digits,twenty_classes problem.shared=true strategy=none solver=random
  # REMBO, on a budget that a Gaussian process can afford.
  - >-
    problem=svm_tuning problem.data=digits,twenty_classes evaluation.budget=200
    strategy=remo strategy.dim=10 solver=bayes
  - problem=svm_tuning problem.data=digits,twenty_classes evaluation.budget=200 strategy=multiform solver=de
  - problem=behaviour_selection problem.n_var=1000,5000 evaluation.budget=10000 strategy=multiform solver=de
  # DECC-G.
  - >-
    problem=behaviour_selection problem.n_var=1000,5000 evaluation.budget=10000
    strategy=coevolution solver=de solver.adaptive=true
  - >-
    problem=behaviour_selection problem.n_var=1000,5000 evaluation.budget=10000
    strategy=none solver=de,ga,cmaes,random

hydra:
  sweeper:
    params:
      seed: range(10)
