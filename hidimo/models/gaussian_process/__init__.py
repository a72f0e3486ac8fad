"""A Gaussian process that is quick to fit and to extend, for many outputs at once."""
