_target_: hidimo.solvers.Pymoo
algorithm: nsga2  # a name, such as smsemoa, moead or pso; or the import path of a class
options: {}  # arguments for that class, as in +solver.options.pop_size=50
