# A hopping robot that starts in a random state: 33 weights.
_target_: hidimo.problems.gymnasium
name: Hopper-v5
random_start: true
seed: ${seed}
