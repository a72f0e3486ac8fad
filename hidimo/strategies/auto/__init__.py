"""Finding out what structure a problem has, and using it. `strategy.py` is the place to start reading."""

from hidimo.strategies.auto.strategy import Auto

__all__ = ["Auto"]
