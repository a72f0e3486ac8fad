_target_: hidimo.strategies.FullSpace
