"""Choosing the few terms of a chaos that the data support, from ever wider sets of candidates."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, product
from math import comb, log

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.models.chaos.polynomials import Metamodel, PolynomialChaos, Term, packed, polynomials, products

HIGHEST_DEGREE = 24
_HIGHEST_ORDER = 4  # variables in one term
_MOST_VALUES = 2**23  # of one set of candidates at all points
_MOST_CANDIDATES = 5000  # with interactions
_MOST_TERMS = 500
_EXACT = 1e-14  # an error that only rounding explains
_PATIENCE = 12  # terms that may be added without a gain before the search gives up
_WEAKEST = 4.0  # the squared t statistic below which a term is removed again
_SWEEPS = 4


def fit(u: Floats, values: Floats, levels: Ints, interactions: bool = True) -> Metamodel:
    """A sparse chaos for each column of `values`, (n, k), at the points `u`, (n, dim). Needs n ≥ 2."""
    candidates = _Candidates(u, levels, interactions)
    return Metamodel([_fit_one(candidates, y) for y in values.T], levels)


def is_constant(y: Floats) -> bool:
    """Whether the values differ by no more than rounding."""
    return bool(y.max() / 2 - y.min() / 2 <= 1e-14 * np.abs(y).max())


class _Candidates:
    """Sets of terms with their values at the design, shared by all the objectives."""

    def __init__(self, u: Floats, levels: Ints, interactions: bool) -> None:
        self.n, self.dim = u.shape
        self.degree = int(np.clip(min(_MOST_VALUES // max(u.size, 1), self.n // 2), 2, HIGHEST_DEGREE))
        self._table = polynomials(u, levels, max(self.degree, 4))
        self._room = min(_MOST_VALUES // self.n, _MOST_CANDIDATES) if interactions else 0
        self._stages = [(1, degree) for degree in sorted({2, min(4, self.degree), self.degree})]
        self._stages += [
            (order, degree)
            for order, degree in ((2, 2), (2, 4), (3, 3), (4, 4))
            if order <= self.dim and _count(self.dim, order, degree) <= self._room
        ]
        self._values: dict[tuple[int, int], Floats] = {}

    def values(self, terms: list[Term]) -> Floats:
        return products(self._table, packed(terms))

    def stages(self) -> Iterator[tuple[list[Term], Floats]]:
        for stage in self._stages:
            terms = _all_terms(self.dim, *stage)
            if stage not in self._values:
                self._values[stage] = self.values(terms)
            yield terms, self._values[stage]

    def around(self, chosen: list[Term]) -> list[Term]:
        """Terms one or two degrees above the chosen, in the variables in use: the way to high degrees."""
        used = sorted({j for term in chosen for j, _ in term})
        found: dict[Term, None] = {}
        for step, term, j in product((1, 2), chosen, used):
            if len(found) >= self._room:
                break
            degrees = dict(term)
            degrees[j] = degrees.get(j, 0) + step
            if degrees[j] <= self.degree and len(degrees) <= _HIGHEST_ORDER:
                found[tuple(sorted(degrees.items()))] = None
        return list(found)


def _count(dim: int, order: int, degree: int) -> int:
    return sum(comb(dim, size) * comb(degree, size) for size in range(1, order + 1))


@lru_cache(maxsize=16)
def _all_terms(dim: int, order: int, degree: int) -> list[Term]:
    """Those of at most `order` variables and at most this total degree."""
    return [
        tuple(zip(variables, degrees, strict=True))
        for size in range(1, order + 1)
        for degrees in product(range(1, degree + 1), repeat=size)
        if sum(degrees) <= degree
        for variables in combinations(range(dim), size)
    ]


def _fit_one(candidates: _Candidates, y: Floats) -> PolynomialChaos:
    if is_constant(y):
        return PolynomialChaos([()], y[:1].copy(), 0.0, np.zeros((1, 1)), 1)
    size = np.abs(y).max()  # squares of the raw values could overflow
    mean, deviation = (y / size).mean(), (y / size).std()
    y = (y / size - mean) / deviation
    best = _Regression(y, [()], np.ones((1, len(y))))
    for _ in range(_SWEEPS):
        before = best.error
        for terms, values in candidates.stages():
            # Many equal main effects pay off only together, so those are followed to the end.
            best = best.extended(terms, values, len(y) if len(terms) <= 2 * candidates.dim else _PATIENCE)
            if best.error < _EXACT:
                break
        while best.error >= _EXACT and (terms := candidates.around(best.terms)):
            best, earlier = best.extended(terms, candidates.values(terms)), best
            if best.error > 0.8 * earlier.error:
                break
        if best.error < _EXACT or best.error > 0.8 * before:
            break
    coefficients = best.coefficients * deviation
    coefficients[0] += mean
    # The residuals of terms that were chosen to fit are too small a measure of the noise.
    spread = best.inverse * np.sqrt(best.error) * deviation * size
    return PolynomialChaos(best.terms, coefficients * size, best.error, spread, len(y) - len(best.terms))


class _Regression:
    """Least squares of a standardised y on some terms, whose values are the rows of `z`."""

    def __init__(self, y: Floats, terms: list[Term], z: Floats) -> None:
        self.y, self.terms, self.z = y, terms, z
        q, r = np.linalg.qr(z.T)
        self.q, self.inverse = q.T, np.linalg.inv(r)
        self.coefficients = self.inverse @ (self.q @ y)
        self.residual = y - (self.q @ y) @ self.q
        self.leverage = (self.q**2).sum(axis=0)
        self.noise = self.residual @ self.residual / (len(y) - len(terms))
        self.error = _error(self.residual, self.leverage, len(terms), (self.inverse**2).sum())

    def extended(self, terms: list[Term], values: Floats, patience: int = _PATIENCE) -> "_Regression":
        """With those of the candidates that earn their place, and without the terms that then lose theirs."""
        rows = self._forward(values, patience)
        if not rows:
            return self
        wider = _Regression(self.y, self.terms + [terms[k] for k in rows], np.vstack([self.z, values[rows]]))
        kept = wider._backward()
        if len(kept) == len(wider.terms):
            return wider
        return _Regression(self.y, [wider.terms[k] for k in kept], wider.z[kept])

    def _forward(self, values: Floats, patience: int) -> list[int]:
        """Add the candidate that most lowers the residual, again and again, and keep the best beginning.

        Among many candidates one always fits by chance, which leaving one out cannot see. So each step is
        charged what the best of them gains on pure noise (Foster and George's risk inflation).
        """
        (count, n), first = values.shape, len(self.terms)
        most = min(n // 2 + 1, n - 1, _MOST_TERMS, first + count)
        if most <= first:
            return []
        q, inverse = np.empty((most, n)), np.zeros((most, most))
        q[:first], inverse[:first, :first] = self.q, self.inverse
        residual, leverage, trace = self.residual.copy(), self.leverage.copy(), (self.inverse**2).sum()
        whole = np.einsum("ij,ij->i", values, values)
        left = whole - ((values @ self.q.T) ** 2).sum(axis=1)  # squared lengths beyond the chosen terms
        overlap = values @ residual
        rows: list[int] = []
        best, kept, charge = log(self.error), 0, 0.0
        for p in range(first, most):
            usable = left > 1e-8 * whole + 1e-20
            if not usable.any() or len(rows) - kept >= patience:
                break
            rows.append(row := int((overlap**2 / np.where(usable, left, np.inf) - ~usable).argmax()))
            shares = q[:p] @ values[row]
            new = values[row] - shares @ q[:p]
            new -= (q[:p] @ new) @ q[:p]  # once more, against rounding
            length = np.sqrt(new @ new)
            q[p] = new / length
            inverse[:p, p], inverse[p, p] = -inverse[:p, :p] @ shares / length, 1 / length
            along, step = values @ q[p], q[p] @ residual
            left -= along**2
            overlap -= along * step
            residual -= step * q[p]
            leverage += q[p] ** 2
            trace += inverse[:, p] @ inverse[:, p]
            error = _error(residual, leverage, p + 1, trace)
            charge += 2 * log(count if count > n else max(count / p, 1)) / (n - p)
            if log(error) + charge < best:
                best, kept = log(error) + charge, len(rows)
            if error < _EXACT:
                break
        return rows[:kept]

    def _backward(self) -> list[int]:
        """The terms that remain when the least significant is removed for as long as it is insignificant."""
        covariance, coefficients = self.inverse @ self.inverse.T, self.coefficients.copy()
        kept = list(range(len(self.terms)))
        while len(kept) > 1:
            rest = kept[1:]
            strength = coefficients[rest] ** 2 / covariance[rest, rest]
            if strength.min() > _WEAKEST * max(self.noise, 1e-20):
                break
            k = kept.pop(1 + int(strength.argmin()))
            coefficients -= covariance[k] * (coefficients[k] / covariance[k, k])
            covariance -= np.outer(covariance[k], covariance[k] / covariance[k, k])
        return kept


def _error(residual: Floats, leverage: Floats, p: int, trace: float) -> float:
    """The leave-one-out error with Chapelle's correction for small samples."""
    left_out = residual / np.maximum(1 - leverage, 1e-12)
    return max(float(left_out @ left_out / (len(residual) - p) * (1 + trace)), 1e-300)
