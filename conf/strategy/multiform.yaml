_target_: hidimo.strategies.Multiform
formulations: 4  # N, the number of embeddings
dim: 50  # of each, or a list such as [5,25,100,500]
embedding: gaussian  # or hashing
scale: null  # the deviation of the matrices' entries; by default 1/√dim and 1 by turns
original: true  # search all the variables too
transfer: true  # carry good points between formulations
transfer_rate: 0.02  # points mapped for each point bred
ridge: 1.0  # pulls a mapped point towards the mean of its new population
allocation: true  # give more evaluations to the formulations that make progress
allocation_rate: 2.0  # α
