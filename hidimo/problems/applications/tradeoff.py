"""What the sparse applications of Tian et al. (IEEE Trans. Cybernetics 51(6), 2021) have in common."""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from hidimo.core.arrays import Flags, Floats
from hidimo.core.problem import Problem, Reference


class Application(Protocol):
    """An objective as an object, so that a worker loads its compiled code from the cache."""

    def __call__(self, x: Floats) -> Floats: ...

    def describe(self, x: Floats) -> dict[str, Any]: ...


def tradeoff(
    name: str,
    application: Application,
    variables: Sequence[str],
    objectives: tuple[str, str],
    bounds: tuple[float, float] | None = None,
    note: str | None = None,
) -> Problem:
    """Two objectives of about 0 to 1, over bits or, with `bounds`, reals. `note` says how data was read."""
    lower, upper = bounds or (0, 1)
    return Problem(
        application,
        lower,
        upper,
        kind="real" if bounds else "binary",
        vectorized=True,
        variable_names=variables,
        objective_names=objectives,
        name=name,
        reference=Reference(point=(1.1, 1.1), origin=(0.0, 0.0)),  # as in the paper's Table IV
        describe=application.describe,
        notes=[note] if note else [],
    )


def bits(x: ArrayLike) -> Flags:
    return np.ascontiguousarray(np.asarray(x) >= 0.5)


def chosen(names: Sequence[Any], x: Floats) -> list[Any]:
    return [names[j] for j in np.flatnonzero(bits(x)).tolist()]


def largest_first(names: Sequence[str], x: Floats) -> dict[str, float]:
    """The entries that are not zero, by name."""
    order = np.argsort(-np.abs(x), kind="stable")[: np.count_nonzero(x)]
    return {names[j]: float(x[j]) for j in order}


def sparse_product(x: Floats, matrix: Floats) -> Floats:
    """x @ matrix, skipping the zeros of x, with the same bits for a row in any batch."""
    return _sparse_product(np.ascontiguousarray(x, dtype=float), matrix)


@njit(cache=True, nogil=True, fastmath={"contract"})
def _sparse_product(x: Floats, matrix: Floats) -> Floats:
    product = np.zeros((len(x), matrix.shape[1]))
    block = 64  # so many rows of the matrix stay in cache for the whole batch
    used = np.empty(block, np.int64)
    for start in range(0, len(matrix), block):
        for i in range(len(x)):
            row, total, count = x[i], product[i], 0
            for j in range(start, min(start + block, len(matrix))):
                used[count] = j
                count += row[j] != 0
            for k in range(0, count - 3, 4):
                a, b, c, d = used[k], used[k + 1], used[k + 2], used[k + 3]
                xa, xb, xc, xd = row[a], row[b], row[c], row[d]
                for m in range(len(total)):
                    total[m] += xa * matrix[a, m] + xb * matrix[b, m] + xc * matrix[c, m] + xd * matrix[d, m]
            for k in range(count - count % 4, count):
                a, xa = used[k], row[used[k]]
                for m in range(len(total)):
                    total[m] += xa * matrix[a, m]
    return product
