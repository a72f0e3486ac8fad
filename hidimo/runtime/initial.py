"""Designs that the user already knows."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem
from hidimo.tables.designs import read_designs


@dataclass(frozen=True, eq=False)
class InitialDesigns:
    """Points in the user's units, with their objectives and constraints if those are already paid for."""

    x: Floats
    values: Floats | None = None

    @classmethod
    def of(cls, problem: Problem, x0: Any, f0: Any) -> "InitialDesigns | None":
        if x0 is None:
            if f0 is not None:
                raise InputError("f0 gives the values of x0, which is missing. Give x0 too.")
            return None
        if isinstance(x0, str | os.PathLike):
            x0, in_file = read_designs(x0, problem)
            f0 = in_file if f0 is None else f0
        try:
            given = np.array(x0, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"x0 must be numbers, or the path of a CSV file, got {x0!r:.60}.") from None
        if given.ndim not in (1, 2) or given.shape[-1] != problem.n_var or not given.size:
            raise InputError(
                f"x0 has shape {given.shape}; ({problem.n_var},) or (n, {problem.n_var}) is expected."
            )
        x = np.atleast_2d(given)
        outside = ~((x >= problem.lower) & (x <= problem.upper))
        for wrong, cause in ((outside, "within its bounds"), (problem.discrete & (x != x.round()), "whole")):
            if wrong.any():
                row, j = np.argwhere(wrong)[0]
                raise InputError(
                    f"In point {row} of x0, {problem.variable_name(j)} (index {j}) is {x[row, j]:g}, "
                    f"which is not {cause} ({problem.lower[j]:g} to {problem.upper[j]:g}). Change it."
                )
        if f0 is None:
            return cls(x)
        return cls(x, Measurements.of(problem, f0, len(x) if given.ndim == 2 else None, "f0 has").values)
