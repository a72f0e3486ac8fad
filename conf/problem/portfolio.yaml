_target_: hidimo.problems.portfolio
data: null  # a CSV file of prices; null generates a market
instruments: null  # rows or columns; null goes by the dates and the names
ignore: null  # columns to leave out
short: true  # allow negative weights
# The generated market:
n_var: 1000
seed: ${seed}
