# @package _global_
# Problems from outside simulators and suites, which need the extra `suites`. Try evaluation.budget=200 too.
evaluation:
  budget: 1000

cases:
  - strategy=auto
  - strategy=none solver=trust_region
  - strategy=none

hydra:
  sweeper:
    params:
      problem: >-
        rover, truss72, antenna, pest, cheetah,
        coco_sphere, coco_rosenbrock, coco_ellipsoid, coco_rastrigin, coco_pair,
        truss25_pair, car_side, ant, hopper_noisy, walker_upright, coco_integers,
        truss120, humanoid, swimmer_pair, welded_beam, maxsat, coco_constrained, coco_printed
      seed: range(5)
