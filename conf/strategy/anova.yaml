_target_: hidimo.strategies.Anova
delta: null  # δ, the least total index that links a variable to an objective; null leaves it to the rule
rule: variance_budget  # or first_split, the paper's
variance_budget: 0.01  # the share of any variance that the cut links may hold
n_subproblems: null  # so many blocks, whatever the rule
min_variables: 1  # smaller blocks are merged
estimator: chaos  # or sobol, or sobol_metamodel
interactions: true  # false fits main effects only
tolerance: 0.01  # the share of a variance that the fit may miss
screen: null  # first find the variables that matter; null does so above 40 variables
analysis_budget: null  # the most evaluations for the analysis; null is half the budget at most
solve_on: function  # or metamodel
generations: 100  # of each block's solver on the metamodel
anchor: centre  # where dropped variables stay: centre, zero or x0
validation: null  # members of the product that are evaluated as the result; null is evaluation.front_size
