_target_: hidimo.solvers.Smpso
population: 100  # particles, and the most leaders
turbulence: 0.15  # the share of the particles that mutation visits in each step
signed: true  # the authors' constriction, which can reverse a step; false is PlatEMO's
