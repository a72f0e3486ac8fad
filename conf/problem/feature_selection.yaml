_target_: hidimo.problems.feature_selection
data: null  # a CSV file with one sample to a row; null is scikit-learn's breast cancer data
label: null  # the column of classes, by name or by position from 1; null is "label", "target" or the last
ignore: null  # columns to leave out, such as [id,date]
validation: holdout  # or leave_one_out
neighbours: 3
