"""Solvers that keep a population: genetic algorithms, differential evolution and particle swarms."""
