_target_: hidimo.problems.pattern_mining
data: null  # a file of transactions; null generates them
layout: null  # baskets, table or pairs; needed only where that is unclear
# The generated transactions:
n_var: 100
transactions: null  # 10 × n_var
length: null  # their mean length, n_var / 2
seed: ${seed}
