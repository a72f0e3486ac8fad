"""MOEA/PSL: breeding in a subspace that two small networks learn from the front."""

from hidimo.strategies.psl.strategy import Psl

__all__ = ["Psl"]
