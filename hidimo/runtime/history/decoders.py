"""An embedding and the scaling behind it as plain arrays, so that stored codes can be expanded later."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xxhash

from hidimo.core.arrays import Floats
from hidimo.core.problem import Problem
from hidimo.operators.embedding import EMBEDDINGS
from hidimo.runtime.batch import Decoded
from hidimo.runtime.scaling import Scaling
from hidimo.runtime.storage.arrays import Place

_KINDS: dict[type, str] = {embedding: name for name, embedding in EMBEDDINGS.items()}
_BOX = ("lower", "upper", "discrete", "log")
_REMEMBERED = 64

Description = tuple[str, str, dict[str, np.ndarray]]  # a digest, the kind of embedding, and the arrays


class Descriptions:
    """Describes the decoders of a run, each once."""

    def __init__(self) -> None:
        self._known: dict[Decoded, Description] = {}

    def of(self, expand: Decoded) -> Description | None:
        """None for a decoder that is code, and not data."""
        if type(expand.decode) not in _KINDS or not expand.scaling.is_plain:
            return None
        if expand not in self._known:
            if len(self._known) == _REMEMBERED:
                self._known.clear()
            parts = vars(expand.decode) | {name: getattr(expand.scaling.problem, name) for name in _BOX}
            arrays = {
                name: np.ascontiguousarray(each)
                for name, each in parts.items()
                if isinstance(each, np.ndarray)
            }
            digest = xxhash.xxh3_64()
            for each in arrays.values():
                digest.update(each.data)
            self._known[expand] = digest.hexdigest(), _KINDS[type(expand.decode)], arrays
        return self._known[expand]


def restored(stored: dict[str, Any], read: Callable[[Place], np.ndarray]) -> Callable[[np.ndarray], Floats]:
    """The function from codes to points in the user's units."""
    arrays = {name: np.array(read(place)) for name, place in stored["arrays"].items()}
    lower, upper, discrete, log = (arrays.pop(name) for name in _BOX)
    kind = np.where(discrete, "integer", "real").tolist() if discrete.any() else "real"
    scaling = Scaling(Problem(None, lower, upper, kind=kind, log=log.tolist() if log.any() else False))
    embedding: Any = object.__new__(EMBEDDINGS[stored["kind"]])
    vars(embedding).update(arrays)
    return lambda codes: scaling.to_user(embedding(codes))
