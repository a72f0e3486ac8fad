"""LaMOO: learning space partitions (Zhao, Wang, Yang, Zhang, Tian and Guo, ICLR 2022)."""

from hidimo.strategies.lamoo.strategy import Lamoo

__all__ = ["Lamoo"]
