_target_: hidimo.strategies.Auto
