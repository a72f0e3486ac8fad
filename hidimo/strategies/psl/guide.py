"""The guided option, which is ours and not the paper's: probes, a start of every density, and edits.

The paper's operators treat mask and reals apart, so most mutations fall on masked reals, and a bit is
inherited without the value that made it good. An edit changes a variable's bit and value together.
"""

from collections.abc import Generator

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.space import Encoded, Points
from hidimo.strategies.masks import Genes, MaskPopulation

_PROBING = 0.2  # the most of the budget that goes on probes
_BLIND = 0.25  # the share of additions that ignore the probes, which say nothing of interactions
_EXPLORING = 0.3  # the share of edits that are drawn evenly, whatever their record
_MEMORY = 0.9


class Guide:
    """Draws each kind of edit as often as its children have lately survived.

    An edit changes one row of masks and reals in place. The row of reals is empty if all variables are bits.
    """

    def __init__(self, pool: MaskPopulation) -> None:
        self.pool, self.rng, self.space = pool, pool.task.rng, pool.task.space
        self._edits = [self._add, self._drop, self._swap, self._grow, self._prune, self._graft]
        self._edits += [self._tune, self._tune_all] if pool.encoding.width else []
        self._tried, self._survived = np.ones(len(self._edits)), np.ones(len(self._edits))
        self._kinds = np.empty(0, np.int64)
        self._leads = np.empty((0, 2))  # the variable and the bound of each probe, best first

    def probe(self) -> Generator[Points, Outcome, None]:
        """Try the zero vector, and each variable alone at each of its bounds that is not its zero."""
        encoding, zero = self.pool.encoding, self.space.zero
        cell = np.where(self.space.levels, 1 / self.space.levels.clip(1), 0)
        bounds, variables = np.nonzero([zero > cell, zero < 1 - cell])
        chosen = self.rng.permutation(len(bounds))[: int(_PROBING * self.pool.task.remaining)]
        probes = encoding.alone(variables[chosen], bounds[chosen].astype(float))
        codes = np.insert(probes.codes, 0, [0, zero[0]], axis=0)
        outcome = yield Encoded(codes, encoding.spread)
        order = outcome.order()
        self._leads = codes[order[order > 0]]
        self.pool.admit_alone(codes, outcome)

    def first_genes(self) -> Genes:
        """Half join the best few or many probes, at some share of their values. The rest have any density."""
        size, dim = self.pool.size, self.space.dim
        masks = self.rng.random((size, dim), np.float32) < self.rng.random((size, 1))
        reals = self.rng.random((size, self.pool.encoding.width))
        for mask, values in zip(masks[::2], reals[::2], strict=True):
            leads = self._leads[: round(len(self._leads) ** self.rng.random())]
            variables, first = np.unique(leads[:, 0].astype(np.int64), return_index=True)
            mask[:], mask[variables] = False, True
            if len(values):
                zero = self.space.zero[variables]
                values[variables] = zero + self.rng.random() * (leads[first, 1] - zero)
        return Genes(masks, reals)

    def edit(self, parents: Ints) -> Genes:
        """One child for each pair: the first parent, edited."""
        rates = self._survived / self._tried
        shares = (1 - _EXPLORING) * rates / rates.sum() + _EXPLORING / len(rates)
        self._kinds = self.rng.choice(len(rates), len(parents), p=shares)
        children = self.pool.genes(parents[:, 0])
        for kind, mask, reals, mate in zip(self._kinds, *children, parents[:, 1], strict=True):
            (self._edits[kind] if mask.any() else self._add)(mask, reals, mate)
        return children

    def learn(self, survivors: Ints) -> None:
        """Update each kind of edit's survival rate. That of an unused kind drifts to a tenth."""
        count = len(self._edits)
        self._tried = _MEMORY * self._tried + np.bincount(self._kinds, minlength=count) + 0.1
        self._survived = (
            _MEMORY * self._survived + np.bincount(self._kinds[survivors], minlength=count) + 0.01
        )

    def _add(self, mask: Flags, reals: Floats, mate: int) -> None:
        """Switch on a variable, mostly one whose probe did well, to between zero and that probe's value."""
        for _ in range(8):
            j, value = int(self.rng.random() * len(mask)), self.rng.random()
            if len(self._leads) and self.rng.random() > _BLIND:
                lead, bound = self._leads[int(len(self._leads) * self.rng.random() ** 3)]
                j, value = int(lead), bound + value * (self.space.zero[int(lead)] - bound)
            if not mask[j]:
                break
        mask[j], reals[j : j + 1] = True, value

    def _drop(self, mask: Flags, reals: Floats, mate: int) -> None:
        mask[self._one_of(mask)] = False

    def _swap(self, mask: Flags, reals: Floats, mate: int) -> None:
        old = self._one_of(mask)
        self._add(mask, reals, mate)
        mask[old] = False

    def _grow(self, mask: Flags, reals: Floats, mate: int) -> None:
        for _ in range(round(2 * 8 ** self.rng.random())):
            self._add(mask, reals, mate)

    def _prune(self, mask: Flags, reals: Floats, mate: int) -> None:
        """Drop some of the variables that the mate does without."""
        mask[self._some_of(spare if (spare := mask & ~self.pool.masks[mate]).any() else mask)] = False

    def _graft(self, mask: Flags, reals: Floats, mate: int) -> None:
        """Take some of the mate's variables with their values."""
        theirs, values = self.pool.masks[mate], self.pool.reals[self.pool.slots[mate]]
        news = theirs & (~mask | (reals != values)) if len(reals) else theirs & ~mask
        if not news.any():
            return self._add(mask, reals, mate)
        taken = self._some_of(news)
        mask[taken] = True
        if len(reals):
            reals[taken] = values[taken]

    def _tune(self, mask: Flags, reals: Floats, mate: int) -> None:
        j = self._one_of(mask)
        step = 0.3 * 0.03 ** self.rng.random() * self.rng.standard_normal()
        reals[j] = min(max(reals[j] + step, 0), 1)

    def _tune_all(self, mask: Flags, reals: Floats, mate: int) -> None:
        used = mask.nonzero()[0]
        step = 0.1 * 0.03 ** self.rng.random() * self.rng.standard_normal(len(used))
        reals[used] = (reals[used] + step).clip(0, 1)

    def _one_of(self, flags: Flags) -> int:
        members = flags.nonzero()[0]
        return members[int(self.rng.random() * len(members))]

    def _some_of(self, flags: Flags) -> Ints:
        """Choose from one to all of the variables, with a log-uniform count."""
        members = flags.nonzero()[0]
        return self.rng.permutation(members)[: round(len(members) ** self.rng.random())]
