"""A Gaussian process in a box around the best point."""
