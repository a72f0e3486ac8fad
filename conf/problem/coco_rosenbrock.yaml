# COCO's function 8: 160 variables.
_target_: hidimo.problems.coco
function: 8
