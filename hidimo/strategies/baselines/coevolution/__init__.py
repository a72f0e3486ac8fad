"""Cooperative coevolution, with random or differential grouping."""

from hidimo.strategies.baselines.coevolution.strategy import Coevolution

__all__ = ["Coevolution"]
