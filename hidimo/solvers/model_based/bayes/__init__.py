"""Bayesian optimisation. Only `solver` loads without torch, so refusals and replays are quick."""

from hidimo.solvers.model_based.bayes.solver import Bayes

__all__ = ["Bayes"]
