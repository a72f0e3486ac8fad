"""The mask encoding of sparse search, and its population.

A solution is a binary mask and a real vector. A variable takes its real where the mask is set, and is zero
elsewhere. Masked reals are kept and inherited. A variable with two levels needs no real: its bit says all.
"""

from typing import NamedTuple, cast

import numpy as np
from numba import njit

from hidimo.core import checks
from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Selecting, Solver, require
from hidimo.core.space import Encoded, Space
from hidimo.core.strategy import Task
from hidimo.operators.randomness import draw_seed
from hidimo.operators.selection import tournament
from hidimo.operators.survival import crowded_survivors, distinct
from hidimo.operators.variation import breed
from hidimo.solvers.evolutionary.ga import Ga
from hidimo.solvers.evolutionary.nsga2 import Nsga2
from hidimo.solvers.population import Population
from hidimo.strategies.baselines.stages import population_of


class Genes(NamedTuple):
    masks: Flags  # (n, dim)
    reals: Floats  # (n, dim), or (n, 0) when every variable is a bit

    def put(self, start: int, stop: int, source: "Genes") -> None:
        """Overwrite these rows with the first ones of `source`."""
        self.masks[start:stop], self.reals[start:stop] = (part[: stop - start] for part in source)


class Encoding:
    """Between genes and points. Unless `masked`, masks stay full and a bit is a real like any other."""

    def __init__(self, space: Space, masked: bool = True) -> None:
        self.space, self.dim, self.zero = space, space.dim, space.zero
        self.masked = masked
        self.bits = (space.levels == 2) & masked
        self.width = 0 if self.bits.all() else space.dim
        self._points: Floats = np.empty(0)
        # How far from zero a real must lie to count as something else.
        self._reach = np.where(self.bits, -1, np.where(space.levels, 0.5 / space.levels.clip(1), 1e-6))

    def points(self, genes: Genes) -> Floats:
        """The array is used again by the next call."""
        if self._points.shape != genes.masks.shape:
            self._points = np.empty(genes.masks.shape)
        _express(*genes, self.zero, self.bits, self._points)
        return self._points

    def genes(self, x: Floats, rng: np.random.Generator) -> Genes:
        masks = (x != self.zero) | (not self.masked)
        return Genes(masks, np.where(masks, x, rng.random(x.shape))[:, : self.width].copy())

    def usage(self, masks: Flags, reals: Floats, slots: Ints) -> Floats:
        """φ: for each variable, the share of some solutions in which it is not zero."""
        return _usage(masks, reals, slots, self.zero, self._reach)

    def alone(self, variables: Ints, values: Floats) -> Encoded:
        """Points that are zero but for one variable each, at 16 bytes a point."""
        values = np.where(self.bits[variables], 1 - self.zero[variables], values)
        return Encoded(np.column_stack([variables, values]), self.spread)

    def spread(self, codes: Floats) -> Floats:
        x = np.tile(self.zero, (len(codes), 1))
        x[np.arange(len(codes)), codes[:, 0].astype(np.int64)] = codes[:, 1]
        return x


class MaskPopulation:
    """A population of genes under a solver's selection. Member k has `masks[k]` and `reals[slots[k]]`."""

    def __init__(self, task: Task, solver: Solver, encoding: Encoding) -> None:
        self.task, self.encoding, self.size = task, encoding, population_of(solver)
        self.masks = np.empty((0, encoding.dim), bool)
        self._select = cast(Selecting, task.start(solver)).select
        self._members = Population(task.space.codes(encoding.width))
        self._fitness = np.empty(0)
        _explain(task, solver, encoding)
        if task.known:
            best = crowded_survivors(task.known[1], self.size).survivors
            self.admit(encoding.genes(task.known[0][best], task.rng), task.known[1][best])

    @property
    def reals(self) -> Floats:
        return self._members.store

    @property
    def slots(self) -> Ints:
        return self._members.slots

    @property
    def outcome(self) -> Outcome:
        return self._members.outcome

    def genes(self, members: Ints) -> Genes:
        return Genes(self.masks[members], self.reals[self.slots[members]])

    def usage(self, members: Ints) -> Floats:
        return self.encoding.usage(self.masks[members], self.reals, self.slots[members])

    def front(self) -> Ints:
        """The non-dominated members. With one objective that would be a single point, so the better half."""
        if self.task.space.n_obj == 1:
            return self.outcome.order()[: (len(self.masks) + 1) // 2]
        return np.flatnonzero(self.outcome.ranks() == 0)

    def mates(self, pairs: int) -> Ints:
        return tournament(self._fitness, pairs, draw_seed(self.task.rng))

    def breed_reals(self, parents: Ints, out: Floats) -> None:
        """SBX and polynomial mutation, both of index 20. `out` has one or two rows for each pair."""
        if out.size:
            space = self.task.space
            breed(
                self.reals,
                self.slots[parents],
                space.levels,
                self.task.rng,
                out=out,
                categorical=space.categorical,
            )

    def admit(self, children: Genes, outcome: Outcome) -> Ints:
        """Let the children compete with the members. Returns those of them that survive."""
        everyone, elders = Outcome.join(self.outcome, outcome), len(self.masks)
        rows = distinct(everyone)
        chosen, self._fitness = self._select(everyone[rows], self.size, self.task.spent / self.task.budget)
        survivors = rows[chosen]
        self.masks = np.concatenate([self.masks, children.masks])[survivors]
        self._members.keep(survivors, children.reals, everyone)
        return survivors[survivors >= elders] - elders

    def admit_alone(self, probes: Floats, outcome: Outcome) -> None:
        """Let the best of the points that `Encoding.alone` coded compete. All would not fit in memory."""
        best = crowded_survivors(outcome, self.size).survivors
        self.admit(self.encoding.genes(self.encoding.spread(probes[best]), self.task.rng), outcome[best])


def selecting_solver(space: Space) -> Solver:
    return Nsga2() if space.n_obj > 1 else Ga()


def check_solver(strategy: str, space: Space, solver: Solver, budget: int, copies: float) -> None:
    """`copies` is how many populations' worth of numbers the strategy holds at once."""
    require(solver, Selecting, strategy)
    solver.check(space, budget)
    size = population_of(solver)
    what = f"{strategy} with a population of {size:,} and {space.dim:,} variables"
    checks.fits_in_memory(copies * size * space.dim, what, "Lower solver.population.")


def _explain(task: Task, solver: Solver, encoding: Encoding) -> None:
    if encoding.masked and (count := int((~task.space.holds_zero).sum())):
        task.note(
            f"0 lies outside the bounds of {count:,} of the variables. "
            "Masking one of them sets it to the bound nearest to 0."
        )
    for name in ("crossover_index", "mutation_index"):
        if getattr(solver, name, 20) not in (20, getattr(type(solver), name, 20)):
            task.note(f"solver.{name} is not used: the solver lends only its selection and population size.")


@njit(cache=True, nogil=True)
def _express(masks: Flags, reals: Floats, zero: Floats, bits: Flags, x: Floats) -> None:
    for i in range(len(x)):
        mask, values, row = masks[i], reals[i] if reals.size else zero, x[i]
        for j in range(len(row)):
            off, real = zero[j], values[j]
            on = 1 - off if bits[j] else real
            row[j] = mask[j] * on + (not mask[j]) * off  # exact, and without a branch to mispredict


@njit(cache=True, nogil=True)
def _usage(masks: Flags, reals: Floats, slots: Ints, zero: Floats, reach: Floats) -> Floats:
    counts = np.zeros(len(zero))
    for i in range(len(masks)):
        mask, values = masks[i], reals[slots[i]] if reals.size else zero
        for j in range(len(zero)):
            counts[j] += mask[j] & (abs(values[j] - zero[j]) > reach[j])
    return counts / len(masks)
