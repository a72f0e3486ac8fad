"""Points that a method proposed, as codes and the way from them to the user's units."""

from dataclasses import dataclass, field

import numpy as np

from hidimo.core.arrays import Floats
from hidimo.core.space import Encoded, Points
from hidimo.operators.embedding import EMBEDDINGS
from hidimo.runtime.archive import Expand
from hidimo.runtime.scaling import Scaling

Batch = tuple[np.ndarray, Expand]


def expansion(points: Points, scaling: Scaling) -> Batch:
    if isinstance(points, Encoded):
        return points.codes, Decoded(id(points.decode), points.decode, scaling)
    return np.asarray(points), scaling.to_user


@dataclass(frozen=True)
class Decoded:
    """Equal for the same decoder, so that the archive can expand their codes together."""

    identity: int
    decode: Expand = field(compare=False)
    scaling: Scaling

    def __call__(self, codes: np.ndarray) -> Floats:
        fresh = type(self.decode) in EMBEDDINGS.values()  # other decoders may return an array that they keep
        return self.scaling.to_user(self.decode(codes), overwrite=fresh)
