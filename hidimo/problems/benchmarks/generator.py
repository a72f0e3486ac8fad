"""Seeded problems with a hidden structure, for testing methods on what they were not tuned to.

Some directions set the position on the front. The others, z, set the distance g(z) from it, at best 0.
"""

from dataclasses import dataclass
from typing import Any

import moocore
import numpy as np

from hidimo.core import checks
from hidimo.core.arrays import Floats
from hidimo.core.errors import InputError
from hidimo.core.problem import Problem, Reference
from hidimo.operators.lattice import simplex_lattice
from hidimo.problems.benchmarks.subspace import Subspace, instance_rng, project

STRUCTURES = ("few", "low_rank", "sparse", "bits", "blocks", "none")
FRONTS = ("linear", "convex", "concave", "broken")
LANDSCAPES = ("round", "narrow", "kinked", "rippled")
OPTIMA = ("inside", "boundary")
HAZARDS = ("none", "noise", "constraint", "failures", "integers")

_NOISE = 0.02  # as a share of the front's extent
_FAILURES = 0.05
_CUT = 0.05  # how far the constraint keeps z from 0
_LEVELS = 21


@dataclass(frozen=True)
class Traits:
    """What a generated problem is like. `problem.objective.traits` holds them, for scoring a diagnosis."""

    structure: str
    n_var: int
    n_obj: int
    front: str
    landscape: str
    optimum: str
    hazard: str


def generated(
    seed: int = 0,
    structure: str | None = None,
    n_var: int | None = None,
    n_obj: int | None = None,
    front: str | None = None,
    landscape: str | None = None,
    optimum: str | None = None,
    hazard: str | None = None,
) -> Problem:
    """A problem whose traits are drawn from the seed, except those that are given.

    Variables are shuffled, their widths span six orders of magnitude, and each objective has a scale and a
    shift of its own. `problem.objective.excess(x)` gives the values without those and without noise.

    Args:
        structure: "few" (a dozen variables matter), "low_rank" (8 to 24 directions do), "sparse" (24 to 48
            non-zeros), "bits" (as many set), "blocks" (two groups of objectives share no variable) or "none".
        front: "linear", "convex", "concave" or "broken". Bits have a front of their own.
        landscape: "round", "narrow" (a condition number of 10⁴), "kinked" or "rippled".
        optimum: "inside" the box, or with a third of its variables on the "boundary".
        hazard: "none", "noise", a "constraint" that cuts off the optimum, "failures" or "integers".
            Bits take no constraint, and low rank no integers. Noise depends on the order of the calls.
    """
    rng = instance_rng(seed)

    def pick(name: str, given: str | None, options: tuple[str, ...], odds: list[float] | None = None) -> str:
        drawn = str(rng.choice(options, p=odds))
        return drawn if given is None else checks.choice(f"problem.{name}", given, options)

    structure = pick("structure", structure, STRUCTURES)
    counts = {"bits": [1, 2], "blocks": [2, 3, 4, 5]}.get(structure, [1, 1, 1, 2, 2, 2, 3, 3, 4, 5])
    drawn_obj, drawn_var = (
        rng.choice(counts),
        rng.choice([1000, 2000, 4000]) // (10 if structure == "none" else 1),
    )
    if n_obj is not None and checks.objective_count("problem.n_obj", n_obj) not in counts:
        raise InputError(
            f"problem.n_obj must be from {counts[0]} to {counts[-1]} for {structure!r}, got {n_obj}."
        )
    traits = Traits(
        structure,
        checks.whole("problem.n_var", drawn_var if n_var is None else n_var, minimum=60),
        int(n_obj or drawn_obj),
        pick("front", front, FRONTS),
        pick("landscape", landscape, LANDSCAPES),
        pick("optimum", optimum, OPTIMA),
        pick("hazard", hazard, HAZARDS, [0.4, 0.15, 0.15, 0.15, 0.15]),
    )
    checks.fits_in_memory(
        16 * traits.n_var, f"A problem of {traits.n_var:,} variables", "Lower problem.n_var."
    )
    return _Objective(traits, rng).problem()


class _Piece:
    """Some objectives, as functions of some of the variables in the unit box."""

    def __init__(self, traits: Traits, n_obj: int, variables: np.ndarray, rng: np.random.Generator) -> None:
        self.traits, self.n_obj, self.variables = traits, n_obj, variables
        self.subspace = None
        if traits.structure == "low_rank":
            self.subspace = Subspace(
                len(variables), int(rng.integers(8, 25)), int(rng.integers(2**31)), offset=0.5
            )
        n = (len(self.subspace.basis) if self.subspace else len(variables)) - (n_obj - 1)
        self.target = np.full(n, 0.5) if self.subspace else rng.uniform(0.15, 0.85, n)
        self.zero = rng.uniform(0, 1, n)
        self.bound = (rng.random(n) < 1 / 3) & (np.arange(n) > 0) & (traits.optimum == "boundary")
        self.target[self.bound] = rng.integers(2, size=self.bound.sum())
        if traits.structure == "sparse":
            self.zero = np.zeros(n) if traits.optimum == "boundary" else rng.uniform(0.3, 0.7, n)
            idle = np.arange(n) >= rng.integers(24, 49)
            self.target[idle] = self.zero[idle]
        self.whole = (np.arange(n) % 3 == 2) & (traits.hazard == "integers") & (self.subspace is None)
        self.target[self.whole], self.zero[self.whole] = (
            np.rint(values[self.whole] * (_LEVELS - 1)) / (_LEVELS - 1) for values in (self.target, self.zero)
        )
        # Where the best distance variables depend on the position, the Pareto set is curved.
        bends = (self.target != self.zero) & ~self.whole & ~self.bound & (rng.random() < 0.5) & (n_obj > 1)
        self.bend = bends * rng.uniform(-0.05, 0.05, n)
        self.rotation = (
            np.linalg.qr(rng.standard_normal((n, n)))[0] if n <= 24 and rng.random() < 0.5 else None
        )
        self.coupling = rng.choice([0, 0.4]) if traits.structure == "none" else 0.0
        self.weights = 10 ** rng.uniform(0, 4 if traits.landscape == "narrow" else 0.6, n)
        self.multiplies = n_obj > 1 and rng.random() < 0.5
        typical = (self.zero if traits.structure == "sparse" else rng.random(n)) - self.target
        self.weights *= rng.uniform(3, 10) / self._distance(typical[None])[0]
        cut = traits.hazard == "constraint"
        self.least = self._distance(np.eye(1, n) * _CUT)[0] if cut else 0.0

    def __call__(self, u: Floats) -> tuple[Floats, Floats]:
        u = u[:, self.variables]
        u = 0.5 + self.subspace(2 * u - 1) / 2 if self.subspace else u
        position, rest = u[:, : self.n_obj - 1].clip(0, 1), u[:, self.n_obj - 1 :]
        z = rest - self.target
        if self.bend.any():
            z -= self.bend * np.sin(np.pi * position[:, :1])
        if self.rotation is not None:
            z = project(np.ascontiguousarray(z), self.rotation)
        z[:, 1:] += self.coupling * z[:, :-1]
        g = (self._distance(z) - self.least)[:, None]
        shape = self.shape(position)
        return shape * (1 + g) if self.multiplies else shape + g, _CUT - z[:, 0] + (z[:, 1:4] ** 2).sum(
            axis=1
        )

    def shape(self, position: Floats) -> Floats:
        if self.n_obj == 1:
            return np.zeros((len(position), 1))
        front, angle, ones = self.traits.front, position * np.pi / 2, np.ones((len(position), 1))
        along, across = (np.cos(angle), np.sin(angle)) if front != "linear" else (1 - position, position)
        f = np.hstack([ones, along.cumprod(axis=1)]) * np.hstack([across, ones])
        if front == "broken":
            return f * (1 + 0.4 * np.sin(3 * np.pi * position[:, :1]) ** 2)
        return f**4 if front == "convex" else f

    def front(self, rng: np.random.Generator) -> Floats:
        if self.n_obj == 1:
            return np.zeros((1, 1))
        corners = simplex_lattice(self.n_obj, 1).round()[:, :-1]
        f = self.shape(np.vstack([corners, rng.random((1000 * self.n_obj, self.n_obj - 1))]))
        return moocore.filter_dominated(f)

    def _distance(self, z: Floats) -> Floats:
        terms = np.abs(z) if self.traits.landscape == "kinked" else z * z
        if self.traits.landscape == "rippled":
            terms += 0.02 * np.sin(5 * np.pi * z) ** 2
        return (self.weights * terms).sum(axis=1)


class _Bits:
    """A few bits each remove a share of the error, and the others add a little. All cost the same."""

    def __init__(self, traits: Traits, rng: np.random.Generator) -> None:
        self.n_obj, self.count = traits.n_obj, int(rng.integers(24, 49))
        self.worth = -rng.uniform(0.5, 1.5, traits.n_var) / (4 * self.count)
        useful = rng.uniform(0.3, 1.7, self.count)
        self.worth[rng.choice(traits.n_var, self.count, replace=False)] = useful / useful.sum()

    def __call__(self, u: Floats) -> tuple[Floats, Floats]:
        f = np.column_stack([u.sum(axis=1) / self.count, 1 - (u * self.worth).sum(axis=1)])
        return f[:, -self.n_obj :], f[:, 0]

    def front(self, rng: np.random.Generator) -> Floats:
        error = 1 - np.append(0, np.sort(self.worth)[::-1][: self.count].cumsum())
        return (
            moocore.filter_dominated(np.column_stack([np.linspace(0, 1, len(error)), error]))
            if self.n_obj > 1
            else np.zeros((1, 1))
        )


class _Objective:
    def __init__(self, traits: Traits, rng: np.random.Generator) -> None:
        self.traits, self._rng = traits, rng
        n_var, n_obj, order = traits.n_var, traits.n_obj, rng.permutation(traits.n_var)
        self._constrained = traits.hazard == "constraint" and traits.structure != "bits"
        self._scale = 10 ** rng.uniform(-2, 2, n_obj)
        self._shift = self._scale * rng.uniform(-10, 10, n_obj)
        self._pieces: list[Any]
        self._width, zero = 10 ** rng.uniform(-3, 3, n_var), rng.uniform(-0.5, 1, n_var)
        self._kind = np.full(n_var, "real", dtype="U7")
        if traits.structure == "bits":
            self._pieces, self._width[:], zero[:], self._kind[:] = [_Bits(traits, rng)], 1, 0, "binary"
        elif traits.structure == "blocks":
            first = n_obj // 2
            self._pieces = [
                _Piece(traits, first, order[:7], rng),
                _Piece(traits, n_obj - first, order[7:14], rng),
            ]
        else:
            self._pieces = [_Piece(traits, n_obj, order[: 12 if traits.structure == "few" else n_var], rng)]
        for piece in self._pieces if traits.structure != "bits" else ():
            distance = piece.variables[piece.n_obj - 1 :]
            if piece.subspace is None:
                zero[piece.variables] = np.append(np.zeros(piece.n_obj - 1), piece.zero)
                self._width[distance[piece.whole]], self._kind[distance[piece.whole]] = _LEVELS - 1, "integer"
        self._lower = np.where(self._kind == "integer", np.rint(-zero * self._width), -zero * self._width)

    def problem(self) -> Problem:
        fronts = [piece.front(self._rng) for piece in self._pieces]
        most = max(map(len, fronts))
        front = np.hstack([part[self._rng.permutation(most) % len(part)] for part in fronts])
        front, origin, point = (self._shift + self._scale * f for f in (front, 0, 1.1))
        return Problem(
            self,
            self._lower,
            self._lower + self._width,
            n_obj=self.traits.n_obj,
            n_con=int(self._constrained),
            kind=self._kind.tolist(),
            vectorized=True,
            name="generated",
            reference=Reference(front, point, origin) if self.traits.n_obj > 1 else None,
        )

    def excess(self, x: Floats) -> Floats:
        """The objectives without noise, scale or shift: the least of each is 0, and a front's extent is 1."""
        return self._values(x)[0]

    def __call__(self, x: Floats) -> Floats | tuple[Floats, Floats]:
        f, g = self._values(x)
        if self.traits.hazard == "noise":
            f += _NOISE * self._rng.standard_normal(f.shape)
        if self.traits.hazard == "failures":
            f[(x / self._width).sum(axis=1) * 1e7 % 1 > 1 - _FAILURES] = np.nan
        f = self._shift + self._scale * f
        return (f, g) if self._constrained else f

    def _values(self, x: Floats) -> tuple[Floats, Floats]:
        u = (x - self._lower) / self._width
        values, cuts = zip(*(piece(u) for piece in self._pieces), strict=True)
        return np.hstack(values), np.max(cuts, axis=0)[:, None]
