# Distance against effort: 16 weights.
_target_: hidimo.problems.gymnasium
name: Swimmer-v5
steps: 60
effort: true
