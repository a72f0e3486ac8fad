_target_: hidimo.strategies.Coevolution
grouping: random  # DECC-G; or differential, which is ERDG
group_size: 100  # variables in a random group, or in a bundle of separable ones
cycles: 50  # passes over all groups, if the budget allows
weighting: true  # after a cycle of random groups, also search one factor for each group
probe_share: 0.5  # the most of the budget that differential grouping may spend
