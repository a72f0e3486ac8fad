# A walking robot: 102 weights, of which most choices fall over and fail.
_target_: hidimo.problems.gymnasium
name: Walker2d-v5
steps: 40
must_last: true
