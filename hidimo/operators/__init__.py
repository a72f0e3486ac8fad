"""Compiled variation, selection and embedding kernels. All are pure functions of their arguments.

Large results are allocated outside the kernels: numpy asks for huge pages, and numba does not.
"""
