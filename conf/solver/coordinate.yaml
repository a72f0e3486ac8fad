_target_: hidimo.solvers.CoordinateSearch
block: 16  # variables visited in one iteration
