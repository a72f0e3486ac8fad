_target_: hidimo.problems.low_rank
function: weierstrass
n_var: 5000
effective_dim: 30
seed: ${seed}
