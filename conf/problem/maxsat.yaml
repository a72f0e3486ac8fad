# Weighted satisfiability: 60 bits.
_target_: hidimo.problems.bocode
name: MaxSAT
