# COCO's function 1: 160 variables.
_target_: hidimo.problems.coco
function: 1
