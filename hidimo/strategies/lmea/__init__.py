"""LMEA: variables for convergence and for diversity are optimised apart."""

from hidimo.strategies.lmea.strategy import Lmea

__all__ = ["Lmea"]
