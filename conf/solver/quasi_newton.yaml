_target_: hidimo.solvers.QuasiNewton
difference: 1.0e-7  # the width of a finite difference, as a share of the box's; raise it for a rough function
