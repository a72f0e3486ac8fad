"""Solvers that sample around a mean, and move that mean."""
