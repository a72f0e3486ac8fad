_target_: hidimo.problems.branin_currin
n_var: 2  # of more, two random ones count and the rest are ignored
seed: ${seed}
