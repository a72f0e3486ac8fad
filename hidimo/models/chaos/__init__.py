"""Sparse polynomial chaos expansions, and the Sobol indices that follow from them."""
