"""Small boxes inside the large one. A view is laid through a point, and then turns its codes into points."""

from abc import ABC, abstractmethod

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.space import Space
from hidimo.operators.folding import fold, unfold


class View(ABC):
    space: Space
    name: str

    @abstractmethod
    def through(self, point: Floats) -> Floats:
        """Lay the view through a point, and return that point's code."""

    @abstractmethod
    def __call__(self, codes: Floats) -> Floats: ...


class Subset(View):
    """Some of the variables, or all. The others keep their values."""

    def __init__(self, space: Space, variables: Ints) -> None:
        self.variables, self.space, self._whole = (
            np.sort(variables),
            space.subset(np.sort(variables)),
            len(variables) == space.dim,
        )
        self.name = (
            "all variables" if self._whole else f"{len(variables):,} variable{'s' * (len(variables) > 1)}"
        )

    def through(self, point: Floats) -> Floats:
        self._base = point
        return point[self.variables]

    def __call__(self, codes: Floats) -> Floats:
        if self._whole:
            return codes
        points = np.tile(self._base, (len(codes), 1))
        points[:, self.variables] = codes
        return points


class Hashed(View):
    """Each variable follows one of `dim` codes, with a random sign. Folding keeps that smooth at a bound."""

    def __init__(self, space: Space, variables: Ints, dim: int, rng: np.random.Generator) -> None:
        self.space, self.name = space.codes(dim), f"an embedding of {dim}"
        self._buckets, self._weights = np.zeros(space.dim, np.int64), np.zeros(space.dim)
        self._buckets[variables] = rng.permutation(len(variables)) % dim
        self._weights[variables] = rng.choice([-2.0, 2.0], len(variables))
        self._unfolded = np.full(space.dim, 0.5)

    def through(self, point: Floats) -> Floats:
        self._unfolded = unfold(point, np.full(len(point), 0.5))
        return np.full(self.space.dim, 0.5)

    def __call__(self, codes: Floats) -> Floats:
        moves = (codes - 0.5).take(self._buckets, axis=1)
        moves *= self._weights
        moves += self._unfolded
        return fold(moves)


class Together(View):
    """One code moves the variables up or down together, for effects too small to see one by one."""

    def __init__(self, space: Space, variables: Ints) -> None:
        self.space, self.name = space.codes(1), "all variables together"
        self._weights = np.zeros(space.dim)
        self._weights[variables] = 2.0

    def through(self, point: Floats) -> Floats:
        self._base = point
        return np.full(1, 0.5)

    def __call__(self, codes: Floats) -> Floats:
        return np.clip(self._base + (codes - 0.5) * self._weights, 0, 1)
