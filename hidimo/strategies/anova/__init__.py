"""ANOVA-MOP (Tabatabaei, Lovison, Tan, Hartikainen and Miettinen, SIAM J. Optim. 28(4), 2018)."""

from hidimo.strategies.anova.strategy import Anova

__all__ = ["Anova"]
