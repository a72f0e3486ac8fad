_target_: hidimo.problems.anova_benchmark
number: 1
shuffle: false  # put the variables and objectives in a random order
seed: ${seed}
