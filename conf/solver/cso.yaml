_target_: hidimo.solvers.Cso
population: 100  # half of the particles move in each step
social: 0.0  # φ, the pull towards the swarm's mean; it pays in swarms of several hundred
