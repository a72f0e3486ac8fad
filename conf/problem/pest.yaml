# Pest control: 25 variables of 5 categories.
_target_: hidimo.problems.bocode
name: PestControl
unordered: true
