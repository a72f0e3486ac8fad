# @package _global_
# The rivals in the table of Hou et al., and two plain solvers, beside multiform evolution.
evaluation:
  budget: 50000

cases:
  - strategy=multiform solver=de,cmaes
  - strategy=none solver=cso,openai_es,lm_cma,cmaes
  - strategy=none solver=de solver.adaptive=true  # JADE
  - strategy=coevolution solver=de solver.adaptive=true  # DECC-G
  - strategy=coevolution strategy.grouping=differential solver=cmaes  # CMA-ES-ERDG

hydra:
  sweeper:
    params:
      problem: ackley,rastrigin,weierstrass,rosenbrock,griewank,elliptic
      seed: range(20)
