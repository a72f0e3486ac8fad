"""LMEA: variables for convergence and for diversity are optimised apart."""

from hidimo.strategies.baselines.lmea.strategy import Lmea

__all__ = ["Lmea"]
