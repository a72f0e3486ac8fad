"""A user's graph: a list of edges, a matrix, lists of neighbours, or a file in a graph format."""

from hidimo.tables.graphs.layouts import read_graph

__all__ = ["read_graph"]
