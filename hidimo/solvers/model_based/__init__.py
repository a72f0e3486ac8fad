"""Solvers that fit a surrogate model to the evaluations."""
