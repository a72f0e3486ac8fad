# A robot with four legs: 840 weights.
_target_: hidimo.problems.gymnasium
name: Ant-v5
steps: 30
