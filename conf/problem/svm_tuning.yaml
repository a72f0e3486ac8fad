_target_: hidimo.problems.svm_tuning
data: digits  # twenty_classes, or the path of a CSV file
label: null  # the column of classes, by name or by position from 1; the last by default
ignore: null  # columns to leave out
lowest: -12  # the bounds of log₂ C
highest: 4
continuous: false  # allow costs between the powers of two
shared: false  # one cost for all classifiers
seed: ${seed}
