# The side lobes of an array: 100 bits and 100 phases.
_target_: hidimo.problems.bocode
name: AntennaArray200
