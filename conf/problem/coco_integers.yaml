# Rosenbrock's function: 64 integers and 16 reals.
_target_: hidimo.problems.coco
suite: bbob-mixint
function: 8
n_var: 80
