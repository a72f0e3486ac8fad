"""Multiform evolution: several embeddings and the original problem, searched together."""

from hidimo.strategies.multiform.strategy import Multiform

__all__ = ["Multiform"]
