# @package _global_
# The ablations of Zhao et al. (ICLR 2022) on VehicleSafety: Cp, the kernel, and path against leaf selection.
# Compare the last two by seconds as well as by evaluations. For the cheap form, add solver=random.
defaults:
  - override /problem: vehicle_safety
  - override /strategy: lamoo
  - override /solver: bayes

strategy:
  reference_point: [1864.72022, 11.81993945, 0.2903999384]
  cp: 25  # a tenth of the largest hypervolume

evaluation:
  budget: 100

cases:
  - strategy.cp=0,25,125,250,null
  - strategy.kernel=linear,rbf
  - strategy.selection=leaf

hydra:
  sweeper:
    params:
      seed: range(7)
