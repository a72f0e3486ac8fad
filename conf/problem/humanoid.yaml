# A robot with arms and legs: 5,916 weights.
_target_: hidimo.problems.gymnasium
name: Humanoid-v5
steps: 40
