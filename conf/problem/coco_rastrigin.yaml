# COCO's function 15: 160 variables.
_target_: hidimo.problems.coco
function: 15
