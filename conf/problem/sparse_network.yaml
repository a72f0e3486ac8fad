_target_: hidimo.problems.sparse_network
data: null  # a CSV file with one sample to a row; null is scikit-learn's breast cancer data
label: null  # the column of classes, by name or by position from 1; null is "label", "target" or the last
ignore: null  # columns to leave out, such as [id,date]
hidden: 20  # tanh units
step: 1.0  # the gradient step before each evaluation; 0 for none
