# COCO's function 10: 160 variables.
_target_: hidimo.problems.coco
function: 10
