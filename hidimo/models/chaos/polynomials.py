"""A polynomial chaos: a sum of products of polynomials that are orthonormal on the unit box."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hidimo.core.arrays import Floats, Ints

Term = tuple[tuple[int, int], ...]  # (variable, degree) pairs by rising variable; () is the constant


def snapped(u: Floats, levels: Ints) -> Floats:
    """Points with each discrete variable at the centre of its cell."""
    if not levels.any():
        return u
    cells = np.maximum(levels, 1)
    return np.where(levels > 0, (np.minimum(np.floor(u * cells), cells - 1) + 0.5) / cells, u)


def polynomials(u: Floats, levels: Ints, degree: int) -> Floats:
    """Every variable's polynomials at n points, (degree + 1, dim, n).

    They are Legendre's for a real variable and Gram's for a discrete one, so variances are exact for both.
    A variable with N values has none of degree N or more; those rows are 0.
    """
    t = 2 * snapped(u, levels).T - 1
    n = np.arange(1, degree + 1)[:, None]
    thinning = 1 - (n / np.where(levels > 0, levels, np.inf)) ** 2
    root_beta = np.sqrt(n**2 / (4 * n**2 - 1) * np.maximum(thinning, 0))[:, :, None]
    inverse = np.divide(1, root_beta, out=np.zeros_like(root_beta), where=root_beta > 0)
    table = np.ones((degree + 1, *t.shape))
    for k in range(degree):
        table[k + 1] = (t * table[k] - (root_beta[k - 1] * table[k - 1] if k else 0)) * inverse[k]
    return table


def packed(terms: Sequence[Term]) -> Ints:
    """Terms as one array, (count, order, 2), padded with factors of degree 0."""
    order = max(1, max(map(len, terms), default=0))
    rows = [term + ((0, 0),) * (order - len(term)) for term in terms]
    return np.array(rows, np.int64).reshape(len(terms), order, 2)


def products(table: Floats, factors: Ints) -> Floats:
    """The values of packed terms, (count, n)."""
    values = table[factors[:, 0, 1], factors[:, 0, 0]]
    for slot in range(1, factors.shape[1]):
        values *= table[factors[:, slot, 1], factors[:, slot, 0]]
    return values


@dataclass(frozen=True, eq=False)
class PolynomialChaos:
    """The fit of one objective or constraint.

    Attributes:
        terms, coefficients: The constant comes first.
        error: The corrected leave-one-out error, as a share of the variance.
        spread, freedom: The coefficients' posterior is `coefficients + spread @ t`, for a
            multivariate Student's t with so many degrees of freedom.
    """

    terms: list[Term]
    coefficients: Floats
    error: float
    spread: Floats
    freedom: int

    @property
    def degree(self) -> int:
        """The highest in any one variable, among the terms that are not negligible."""
        sizes = np.abs(self.coefficients[1:])
        large = np.flatnonzero(sizes > 0.03 * sizes.max(initial=0))
        return max((degree for k in large for _, degree in self.terms[1 + k]), default=0)

    def draws(self, rng: np.random.Generator, count: int) -> Floats:
        """Coefficients from the posterior, (count, terms)."""
        normal = rng.standard_normal((count, len(self.terms)))
        scale = np.sqrt(self.freedom / rng.chisquare(self.freedom, (count, 1)))
        return self.coefficients + scale * normal @ self.spread.T


@dataclass(frozen=True, eq=False)
class Metamodel:
    """One fit for each objective and then each constraint, of variables with these `levels`."""

    fits: list[PolynomialChaos]
    levels: Ints

    @property
    def errors(self) -> Floats:
        return np.array([fit.error for fit in self.fits])

    def __call__(self, u: Floats) -> Floats:
        """The values at points of the unit box, (n, len(fits))."""
        factors, coefficients = self._joined
        return products(polynomials(u, self.levels, factors[..., 1].max()), factors).T @ coefficients

    def effect(self, response: int, variables: Sequence[int], u: Floats) -> Floats:
        """The part of one fit that involves just these variables, at points (n, len(variables))."""
        fit, place = self.fits[response], {int(j): k for k, j in enumerate(variables)}
        own = [k for k, term in enumerate(fit.terms) if {j for j, _ in term} == place.keys()]
        factors = packed([tuple((place[j], degree) for j, degree in fit.terms[k]) for k in own])
        table = polynomials(u, self.levels[list(variables)], factors[..., 1].max(initial=0))
        return fit.coefficients[own] @ products(table, factors)

    @cached_property
    def _joined(self) -> tuple[Ints, Floats]:
        rows = {term: row for row, term in enumerate(sorted({t for fit in self.fits for t in fit.terms}))}
        coefficients = np.zeros((len(rows), len(self.fits)))
        for column, fit in enumerate(self.fits):
            coefficients[[rows[term] for term in fit.terms], column] = fit.coefficients
        return packed(list(rows)), coefficients
