# An ellipsoid under constraints: 40 variables.
_target_: hidimo.problems.coco
suite: bbob-constrained
function: 10
n_var: 40
