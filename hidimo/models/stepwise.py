"""Forward stepwise regression: the few variables that explain a response, in time linear in their number."""

from collections.abc import Collection
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Floats

_MOST_TERMS = 48
_FEW_TERMS = 5
_EXACT = 0.98  # of the variance: a fit this good has the right variables
_SHORTLIST = 6  # variables that get their full basis at each step
_MOST_CATEGORIES = 20
_WINDOW = 100  # trials; a search drifts, which ties every variable to the response
_LEAST_GAIN = 1e-3  # of the response's variance


class Fit(NamedTuple):
    """Each chosen variable's share of what is explained, and how much of the variance that is."""

    shares: dict[int, float]
    explained: float

    @property
    def exact(self) -> bool:
        return self.explained > _EXACT


class Stepwise:
    """Fits additive models to points (n, n_var) that are in the order of their evaluation."""

    def __init__(self, x: Floats, categorical: Collection[int] = ()) -> None:
        self._x, self._categorical = x, categorical
        self._windows = np.arange(0, max(len(x) - _WINDOW // 2, 1), _WINDOW)
        low, high = x.min(axis=0), x.max(axis=0)
        self._middle, self._half = low / 2 + high / 2, np.where(high > low, high / 2 - low / 2, 1.0)
        linear = np.empty(x.shape, np.float32)
        np.divide(x - self._middle, self._half, out=linear)
        square = self._detrended(linear**2)
        linear = _unit(self._detrended(linear))
        square -= linear * np.einsum("ij,ij->j", linear, square)
        self._screens = linear, _unit(square)

    def fit(self, y: Floats) -> Fit:
        """A loose fit of many variables keeps only those that each half of the trials picks too.

        Where a search moves variables together, as in an embedding, bystanders can stand in for others.
        """
        whole = self.fit_once(y)
        if whole.exact or len(whole.shares) <= _FEW_TERMS:
            return whole
        halves = [half.fit_once(y[rows]).shares for rows, half in self._halves]
        stable = {j: share for j, share in whole.shares.items() if all(j in half for half in halves)}
        return Fit(stable, whole.explained)

    @cached_property
    def _halves(self) -> list[tuple[slice, "Stepwise"]]:
        middle = len(self._x) // 2
        return [
            (rows, Stepwise(self._x[rows], self._categorical))
            for rows in (slice(middle), slice(middle, None))
        ]

    def fit_once(self, y: Floats) -> Fit:
        """The better of two fits: to the values, and to their ranks, which outliers cannot sway."""
        direct = self._fit(y / (np.abs(y).max() or 1.0))
        if direct.exact or len(levels := np.unique(y)) <= 2:
            return direct
        ranked = self._fit(np.searchsorted(levels, y).astype(float))
        return ranked if ranked.explained > direct.explained else direct

    def _fit(self, y: Floats) -> Fit:
        y = self._detrended(y - y.mean())
        if (total := float(y @ y)) < 1e-24 * len(y):
            return Fit({}, 0.0)
        terms: dict[int, Floats] = {}
        residual, span = y, np.empty((len(y), 0))
        while len(terms) < _MOST_TERMS and residual @ residual > _LEAST_GAIN * total:
            direction = (residual / np.linalg.norm(residual)).astype(np.float32)
            scores = sum((direction @ screen) ** 2 for screen in self._screens) + np.zeros(self._x.shape[1])
            scores[list(terms)] = -1
            shortlist = np.argpartition(-scores, min(_SHORTLIST, len(scores)) - 1)[:_SHORTLIST].tolist()
            offers = {j: _beyond(self._basis(j), span) for j in shortlist if j not in terms}
            gains = {j: float(np.square(residual @ new).sum()) for j, new in offers.items()}
            left, free = float(residual @ residual), len(y) - len(self._windows) - span.shape[1]
            sound = [j for j in gains if self._counts(gains[j], left - gains[j], offers[j].shape[1], free, 1)]
            if not sound or gains[best := max(sound, key=gains.__getitem__)] < _LEAST_GAIN * total:
                break
            terms[best], span = self._basis(best), np.hstack([span, offers[best]])
            residual = residual - offers[best] @ (residual @ offers[best])
        return self._pruned(terms, y)

    def _pruned(self, terms: dict[int, Floats], y: Floats) -> Fit:
        """Drop early choices that only stood in for later ones. A share is what its variable alone adds."""
        total = float(y @ y)
        owners = np.array([j for j, columns in terms.items() for _ in columns.T])
        columns = np.hstack([np.empty((len(y), 0)), *terms.values()])
        gram, moments = columns.T @ columns, columns.T @ y
        gram += np.diag(1e-9 * gram.diagonal() + 1e-12)
        while len(owners):
            inverse = np.linalg.inv(gram)
            weights = inverse @ moments
            left, gains = max(total - weights @ moments, 0.0), {}
            for j in dict.fromkeys(owners.tolist()):
                own = np.flatnonzero(owners == j)
                gains[j] = float(weights[own] @ np.linalg.solve(inverse[np.ix_(own, own)], weights[own]))
            weakest = min(gains, key=gains.__getitem__)
            rest = owners != weakest
            free, size = len(y) - len(self._windows) - int(rest.sum()), int((~rest).sum())
            # Twice as strict as on the way in, because a search's trials are far from independent.
            if gains[weakest] > 1e-6 * total and self._counts(gains[weakest], left, size, free, 2):
                return Fit({j: gain / sum(gains.values()) for j, gain in gains.items()}, 1 - left / total)
            owners, gram, moments = owners[rest], gram[np.ix_(rest, rest)], moments[rest]
        return Fit({}, 0.0)

    def _counts(self, gain: float, left: float, size: int, free: int, strictness: float) -> bool:
        """The risk inflation criterion, times a factor."""
        bar = strictness * (2 * np.log(self._x.shape[1] + 1) + size + 2)
        return size > 0 and free > size + 2 and (free - size) * np.log1p(gain / max(left, 1e-30)) > bar

    def _basis(self, j: int) -> Floats:
        """A cubic, with a logarithm for a variable that spans decades; or a column for each category."""
        column = self._x[:, j]
        if j in self._categorical:
            columns = (column[:, None] == np.unique(column)[1:_MOST_CATEGORIES]).astype(float)
        else:
            columns = ((column - self._middle[j]) / self._half[j])[:, None] ** [1, 2, 3]
            if 0 < 20 * column.min() < column.max() and np.median(column) < self._middle[j] / 2:
                columns = np.column_stack([columns, np.log(column)])
        return self._detrended(columns)

    def _detrended(self, values: np.ndarray) -> np.ndarray:
        """Take its mean from each window of rows, in place."""
        for part in np.split(values, self._windows[1:]):
            part -= part.mean(axis=0)
        return values


def _unit(columns: np.ndarray) -> np.ndarray:
    lengths = np.sqrt(np.einsum("ij,ij->j", columns, columns))
    columns /= np.where(lengths > 1e-3, lengths, np.inf)
    return columns


def _beyond(columns: Floats, span: Floats) -> Floats:
    """An orthonormal basis of what the columns add to an orthonormal span."""
    vectors, sizes, _ = np.linalg.svd(columns - span @ (span.T @ columns), full_matrices=False)
    return vectors[:, sizes > 1e-6]
