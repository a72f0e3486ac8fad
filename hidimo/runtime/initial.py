"""Designs that the user already knows."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hidimo.core import labels
from hidimo.core.arrays import Flags, Floats
from hidimo.core.errors import InputError
from hidimo.core.measurements import Measurements
from hidimo.core.problem import Problem
from hidimo.tables.designs import Designs, read_designs
from hidimo.tables.sheets import counted, is_path

if TYPE_CHECKING:
    from hidimo.runtime.repair import Repair


@dataclass(frozen=True, eq=False)
class InitialDesigns:
    """Points in the user's units, with their objectives and constraints if those are already paid for.

    Attributes:
        outputs: Whatever else came with those values, for each point.
        notes: How the points were read, and which were left out.
    """

    x: Floats
    values: Floats | None = None
    outputs: np.ndarray | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, problem: Problem, x0: Any, f0: Any, lenient: bool = False, source: str = "f0 has"
    ) -> "InitialDesigns | None":
        """Read designs and their values. If `lenient`, leave out those beyond the bounds, unless all are."""
        if x0 is None:
            if f0 is not None:
                raise InputError("f0 gives the values of x0, which is missing. Give x0 too.")
            return None
        designs = read_designs(x0, problem)
        start = cls(designs.x, designs.values, notes=(designs.note,) if designs.note else ())
        if f0 is not None:
            measured = _measured(problem, x0, f0, len(start.x), source)
            outputs = np.array([measured.outputs.get(row) for row in range(len(start.x))], object)
            start = replace(start, values=measured.values, outputs=outputs)
        outside = (start.x < problem.lower) | (start.x > problem.upper)
        if not outside.any():
            return start
        first = _first_outside(problem, designs, outside)
        if not lenient or outside.any(axis=1).all():
            raise InputError(f"{first} Change it.")
        return start.without(np.asarray(outside.any(axis=1)), f"outside the bounds. The first: {first}")

    def __getitem__(self, rows: Flags) -> "InitialDesigns":
        values, outputs = (None if each is None else each[rows] for each in (self.values, self.outputs))
        return InitialDesigns(self.x[rows], values, outputs, self.notes)

    def without(self, rows: Flags, cause: str) -> "InitialDesigns":
        note = f"Left out {rows.sum():,} of the {counted(len(rows), 'design')} of x0, as {cause}"
        return replace(self[~rows], notes=(*self.notes, note))

    def meeting(self, repair: "Repair | None") -> "InitialDesigns":
        """Designs that break the known constraints are repaired; or left out, if they have their values."""
        if repair is None or not (broken := np.array([not repair.holds(x) for x in self.x])).any():
            return self
        if self.values is None:
            note = f"Moved {counted(int(broken.sum()), 'design')} of x0 so as to meet the known constraints."
            x = np.array([repair(x, np.zeros(len(x))) for x in self.x])
            return replace(self, x=x, notes=(*self.notes, note))
        broken = np.array([not repair.nearly_holds(x) for x in self.x])
        return self.without(broken, "breaking the known constraints.") if broken.any() else self

    def measurements(self) -> Measurements | None:
        if self.values is None:
            return None
        failed = np.flatnonzero(np.isnan(self.values).all(axis=1)).tolist()
        outputs = {row: each for row, each in enumerate(() if self.outputs is None else self.outputs) if each}
        return Measurements(self.values, dict.fromkeys(failed, "It was given as failed"), outputs)


def _measured(problem: Problem, x0: Any, f0: Any, count: int, source: str) -> Measurements:
    if hasattr(x0, "iloc") and x0.ndim == 2:
        f0 = tuple(_aligned(each, x0.index) for each in f0) if type(f0) is tuple else _aligned(f0, x0.index)
    if count > 1 or hasattr(x0, "columns"):
        return Measurements.of(problem, f0, count, source)
    if is_path(x0) or labels.fields_of(x0) is not None:  # one row, or one design: either form is right
        try:
            return Measurements.of(problem, f0, None, source)
        except InputError:
            return Measurements.of(problem, f0, 1, source)
    listed = np.ndim(x0) == 2 or labels.fields_of(next(iter(x0))) is not None
    return Measurements.of(problem, f0, 1 if listed else None, source)


def _aligned(values: Any, index: Any) -> Any:
    """Put a frame's or a Series' rows in the order of the designs, if they have the same labels."""
    if not hasattr(values, "iloc") or len(values) != len(index) or set(values.index) != set(index):
        return values
    return (values.loc[index] if index.is_unique else values).reset_index(drop=True)


def _first_outside(problem: Problem, designs: Designs, outside: Flags) -> str:
    row, j = (int(each) for each in np.argwhere(outside)[0])
    cause = (
        f"is outside the bounds of {problem.variable_name(j)} (index {j}), "
        f"{problem.lower[j]:g} to {problem.upper[j]:g}"
    )
    if problem.variables and j in problem.variables.options:
        cause = f"is no option of {problem.variable_name(j)}"
    return str(designs.sheet.error(row, designs.columns[j], cause))
