"""One batch of a strategy, while its points are being evaluated."""

from dataclasses import dataclass, field

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.space import Encoded, Points
from hidimo.operators.embedding import EMBEDDINGS
from hidimo.runtime.archive import Expand
from hidimo.runtime.scaling import Scaling


class Batch:
    """Rows are answered in any order. Those beyond the budget stay unanswered."""

    def __init__(self, codes: np.ndarray, expand: Expand, width: int) -> None:
        self.codes, self.expand = codes, expand
        self.values = np.full((len(codes), width), np.nan)
        self.answered = np.zeros(len(codes), bool)
        self.count = 0

    def __len__(self) -> int:
        return len(self.codes)

    def next_rows(self, allowed: int, block: int) -> Ints:
        """Return the unanswered rows of the first unfinished block. A resume changes no block."""
        first = int(self.answered.argmin())
        stop = min((first // block + 1) * block, allowed, len(self))
        return first + np.flatnonzero(~self.answered[first:stop])

    def points(self, rows: Ints) -> Floats:
        """The points of ascending rows, in the user's units."""
        contiguous = rows[-1] - rows[0] + 1 == len(rows)
        return self.expand(self.codes[rows[0] : rows[-1] + 1] if contiguous else self.codes[rows])

    def answer(self, rows: Ints, values: Floats) -> None:
        self.values[rows], self.answered[rows] = values, True
        self.count += len(rows)


class Verbatim(Encoded):
    """Points that are already in the user's units."""


def expansion(points: Points, scaling: Scaling) -> tuple[np.ndarray, Expand]:
    """What a strategy yielded, as codes and the way from them to the user's units."""
    if isinstance(points, Verbatim):
        return points.codes, points.decode
    if isinstance(points, Encoded):
        return points.codes, _Decoded(id(points.decode), points.decode, scaling)
    return np.asarray(points), scaling.to_user


@dataclass(frozen=True)
class _Decoded:
    """Equal for the same decoder, so that the archive can expand their codes together."""

    identity: int
    decode: Expand = field(compare=False)
    scaling: Scaling

    def __call__(self, codes: np.ndarray) -> Floats:
        fresh = type(self.decode) in EMBEDDINGS.values()  # other decoders may return an array that they keep
        return self.scaling.to_user(self.decode(codes), overwrite=fresh)
