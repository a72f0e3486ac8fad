_target_: hidimo.problems.behaviour_selection
n_var: 1000  # candidate models
chosen: 5  # k
observations: 300
seed: ${seed}
