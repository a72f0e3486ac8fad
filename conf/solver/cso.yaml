_target_: hidimo.solvers.Cso
population: 100  # half of the particles move in each step
social: 0.1  # φ, the pull towards the swarm's mean
