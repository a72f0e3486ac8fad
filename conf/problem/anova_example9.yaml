_target_: hidimo.problems.anova_example9
