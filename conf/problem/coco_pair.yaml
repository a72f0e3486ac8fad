# A sphere against an ellipsoid: 40 variables and two objectives.
_target_: hidimo.problems.coco
suite: bbob-biobj
function: 2
n_var: 40
