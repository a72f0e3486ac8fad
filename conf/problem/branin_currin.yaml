_target_: hidimo.problems.branin_currin
