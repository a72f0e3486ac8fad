# A running robot: 102 weights.
_target_: hidimo.problems.gymnasium
name: HalfCheetah-v5
