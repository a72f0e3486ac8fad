_target_: hidimo.problems.critical_nodes
data: null  # a file with one edge to a row; null generates a graph
header: null  # whether its first row names the columns; needed only where that is unclear
# The generated graph:
n_var: 500
seed: ${seed}
