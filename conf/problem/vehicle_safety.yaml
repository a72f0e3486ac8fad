_target_: hidimo.problems.vehicle_safety
