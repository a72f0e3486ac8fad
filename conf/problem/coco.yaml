_target_: hidimo.problems.coco
function: 1  # its number in the suite
n_var: 160
suite: bbob-largescale  # or bbob, bbob-biobj, bbob-constrained, bbob-mixint
instance: 1
digits: null  # round the values to so many significant digits
