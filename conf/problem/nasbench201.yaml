_target_: hidimo.problems.nasbench201
data: ???  # the table of all 15,625 cells; docs/methods/lamoo.md says how to make it
