_target_: hidimo.strategies.Lamoo
batch: null  # points per iteration: 5, growing after 1,000 evaluations
initial: 10  # uniform points before the first tree
leaf_size: 10  # a node with no more samples is not split
kernel: polynomial  # or linear, rbf
selection: path  # or leaf
cp: null  # the weight of exploration; by default a tenth of the hypervolume so far
reference_point: null  # as minimised; by default just beyond the front so far
