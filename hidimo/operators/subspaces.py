"""Small boxes inside the large one. A subspace is laid through a point, and then turns codes into points."""

from abc import ABC, abstractmethod

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.space import Space
from hidimo.operators.embedding import HashingEmbedding
from hidimo.operators.folding import fold, unfold


class Subspace(ABC):
    """Moves some variables of a base point. The others keep their values."""

    def __init__(self, name: str, space: Space, variables: Ints) -> None:
        self.name, self.space, self.variables = name, space, np.sort(variables)

    def through(self, point: Floats) -> Floats:
        """Lay the subspace through a point, and return that point's code."""
        self._base, self._whole = point, len(point) == len(self.variables)
        return self._code(point[self.variables])

    def __call__(self, codes: Floats) -> Floats:
        if self._whole:
            return self._values(codes)
        points = np.tile(self._base, (len(codes), 1))
        points[:, self.variables] = self._values(codes)
        return points

    @abstractmethod
    def _code(self, values: Floats) -> Floats: ...

    @abstractmethod
    def _values(self, codes: Floats) -> Floats: ...


class Subset(Subspace):
    """The variables themselves."""

    def __init__(self, space: Space, variables: Ints) -> None:
        count = len(variables)
        name = "all variables" if count == space.dim else f"{count:,} variable{'s' * (count > 1)}"
        super().__init__(name, space.subset(np.sort(variables)), variables)

    def _code(self, values: Floats) -> Floats:
        return values

    def _values(self, codes: Floats) -> Floats:
        return codes


class Embedded(Subspace):
    """A hashing embedding. It is folded into the box, which keeps it smooth at a bound."""

    def __init__(self, space: Space, variables: Ints, dim: int, rng: np.random.Generator) -> None:
        super().__init__(f"an embedding of {dim}", space.codes(dim), variables)
        self._embedding = HashingEmbedding(len(variables), dim, rng, scale=2)

    def _code(self, values: Floats) -> Floats:
        self._unfolded = unfold(values, self._embedding.centre)
        return np.full(self.space.dim, 0.5)

    def _values(self, codes: Floats) -> Floats:
        return fold(self._embedding.around(self._unfolded, codes))


class Diagonal(Subspace):
    """One code moves the variables up or down together, for effects too small to see one by one."""

    def __init__(self, space: Space, variables: Ints) -> None:
        super().__init__("all variables together", space.codes(1), variables)

    def _code(self, values: Floats) -> Floats:
        self._start = values
        return np.full(1, 0.5)

    def _values(self, codes: Floats) -> Floats:
        return np.clip(self._start + 2 * (codes - 0.5), 0, 1)
