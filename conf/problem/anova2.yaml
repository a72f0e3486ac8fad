_target_: hidimo.problems.anova_benchmark
number: 2
shuffle: false  # put the variables and objectives in a random order
seed: ${seed}
