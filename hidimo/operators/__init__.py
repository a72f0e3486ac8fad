"""Compiled variation, selection and embedding kernels. All are pure functions of their arguments."""
