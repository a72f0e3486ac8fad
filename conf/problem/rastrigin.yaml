_target_: hidimo.problems.low_rank
function: rastrigin
n_var: 5000
effective_dim: 30
seed: ${seed}
