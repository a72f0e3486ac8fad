# Different powers, printed with six digits: 320 variables.
_target_: hidimo.problems.coco
function: 14
n_var: 320
digits: 6
