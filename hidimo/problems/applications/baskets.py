"""Transactions as bits."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Ints
from hidimo.core.errors import InputError


@dataclass(frozen=True, eq=False)
class Baskets:
    """Bit t % 64 of `holders[item, t // 64]` says that transaction t holds the item."""

    items: list[str]
    holders: np.ndarray
    lengths: Ints

    @classmethod
    def of(cls, items: list[str], contents: Sequence[Collection[int]]) -> "Baskets":
        lengths = np.array([len(basket) for basket in contents], np.int64)
        if not lengths.any():
            raise InputError("problem.data holds no item in any transaction. Give at least one.")
        holders, owners = no_holders(len(items), len(contents)), np.repeat(np.arange(len(contents)), lengths)
        flags = np.uint64(1) << (owners % 64).astype(np.uint64)
        held = np.array([item for basket in contents for item in basket])
        np.bitwise_or.at(holders, (held, owners // 64), flags)
        return cls(items, holders, lengths)


def no_holders(n_items: int, count: int) -> np.ndarray:
    what = f"A table of {n_items:,} items in {count:,} transactions"
    checks.fits_in_memory(n_items * count / 64 + 4 * count, what, "Use fewer of either.")
    return np.zeros((n_items, -(-count // 64)), np.uint64)
