"""Choosing the next points from a surrogate."""

from dataclasses import dataclass

import numpy as np

from hidimo.core.arrays import Floats, Ints
from hidimo.core.solver import Region
from hidimo.solvers.model_based.trust_region.acquisition import Factor, acquisition
from hidimo.solvers.model_based.trust_region.ascent import Boxes
from hidimo.solvers.model_based.trust_region.surrogate import Surrogate
from hidimo.solvers.model_based.trust_region.targets import Targets, choose_targets

_STARTS = 8  # ascents for a proposal; more with few variables, and most when they look over the whole box
_FEW_VARIABLES = 16
_EXPLORING = 0.25  # the share of proposals that look far beyond the front, and with few variables everywhere
_DOUBT = 3  # and the factor on their deviations, since a model of one valley is too sure of the rest
_STEPS = 10  # of an ascent; twice as many along the ridges that constraints make
_REPULSION = 1.5  # the weight of the posterior correlation between the points of a batch
_WORSE = 2.5  # a point whose score is this far below the best one's is not worth evaluating
_WIDEST_PROBE = 0.7  # of the radius
_CLEARANCE = 100  # a probe's effect should have so many times the variance of the noise


@dataclass(eq=False)
class Proposal:
    """One round of choosing.

    Attributes:
        radius: Of the trust region, as a share of the box's width.
        pending: Points under way. Each is believed to turn out as predicted.
        region: If given, the ascents start from points in it.
    """

    surrogate: Surrogate
    radius: float
    pending: Floats
    rng: np.random.Generator
    region: Region | None = None

    def points(self, count: int, probes: int) -> tuple[Floats, int]:
        """At most `count` new points, and the observation from which the search should go on.

        The last `probes` of them are moved far enough from their centre to show a slope through the noise.
        """
        surrogate, coordinates = self.surrogate, self.surrogate.coordinates
        n_obj, few = surrogate.seen.n_obj, coordinates.space.dim <= _FEW_VARIABLES
        rows = self._eligible_rows()
        far = self.rng.random() < _EXPLORING
        values, exploring = surrogate.seen.values[rows], few and far
        starts = _STARTS * (2 * min(n_obj, 3) if few else 1) * (3 if exploring else 1)
        targets = choose_targets(values, self._expected(rows), n_obj, starts, self.rng, far)
        factors, rescaling = self._factors(targets, _DOUBT if exploring else 1)
        constrained = not factors[-1].improvement
        boxes = self._boxes(factors, rows[targets.starts], few, exploring)
        x = self._decode(boxes.climb(factors, _STEPS * (2 if constrained or few else 1), self.rng))

        z = surrogate.encode(x)
        scores = acquisition(factors, z, gradient=False)[0] + rescaling
        scores[~surrogate.seen.unseen(x, self.pending) | np.isnan(scores)] = -np.inf
        # Scores are comparable only for one unconstrained objective, and a probe is never a near repeat.
        chosen = _diverse(factors[0], z, scores, count, np.inf if probes or len(factors) > 1 else _WORSE)
        x, moved = x[chosen], chosen[max(count - probes, 0) :]
        if len(moved) and coordinates.n_ordered:
            x[-len(moved) :] = self._decode(self._probes(z[moved], boxes.centres[moved], boxes.shape))
        return x[surrogate.seen.unseen(x, self.pending)], int(rows[targets.starts[0]])

    def _eligible_rows(self) -> Ints:
        rows = self.surrogate.models["objective 0"].rows
        inside = self.region.contains(self.surrogate.seen.x[rows]) if self.region else np.zeros(1, bool)
        return rows[inside] if inside.any() else rows

    def _expected(self, rows: Ints) -> Floats:
        """The objectives of the other feasible points, and those predicted for feasible pending ones."""
        surrogate, n_obj = self.surrogate, self.surrogate.seen.n_obj
        predicted = np.zeros((len(self.pending), surrogate.seen.values.shape[1]))
        for model in surrogate.models.values():
            if model.role != "failure" and len(self.pending):
                covariances = model.process.predict(surrogate.encode(self.pending)).covariances
                predicted[:, model.columns] = model.warp.inverse(covariances @ model.posterior[0])
        values = np.vstack([np.delete(surrogate.seen.values, rows, axis=0), predicted])
        return values[(values[:, n_obj:] <= 0).all(axis=1) & np.isfinite(values[:, 0]), :n_obj]

    def _factors(self, targets: Targets, doubt: float) -> tuple[list[Factor], Floats]:
        """The acquisition, and for each target the logarithm of what a unit of warped volume is worth."""
        factors, rescaling, z = [], np.zeros(len(targets.starts)), self.surrogate.encode(self.pending)
        for model in self.surrogate.models.values():
            limits = np.zeros((len(targets.starts), len(model.columns)))
            if model.role == "objective" and targets.bounds is not None:
                limits = targets.bounds[:, model.columns]
                rescaling -= model.warp.log_slope(limits).sum(axis=1)
            elif model.role == "objective" and "constraints" in self.surrogate.models:
                continue  # first find a feasible point
            weights, scales = model.posterior
            scales = scales * (doubt if model.role == "objective" else 1)
            weights = np.vstack([weights, np.zeros((len(z), len(scales)))])
            limits = np.ascontiguousarray(model.warp(limits))
            factors.append(
                Factor(model.process.extended(z), weights, scales, limits, model.role == "objective")
            )
        return factors, rescaling

    def _boxes(self, factors: list[Factor], centres: Ints, few: bool, exploring: bool) -> Boxes:
        """With few variables, radii range from the whole box down to the spacing of the nearest points."""
        surrogate, m = self.surrogate, self.surrogate.coordinates.n_ordered
        relative = [_relative(factor.process.kernel.lengths[:m]) ** -2 for factor in factors]
        radii = np.full((len(centres), 1), self.radius)
        if exploring:
            radii[:] = 1
        elif few:
            x = surrogate.seen.x[surrogate.models["objective 0"].rows]
            squares = ((x - surrogate.seen.x[centres, None]) ** 2).mean(axis=2)
            spacing = np.sqrt(np.sort(squares, axis=1)[:, [min(3, len(x) - 1)]]).clip(1e-9, self.radius)
            widest = max(self.radius, min(3 / x.shape[1], 1))
            radii = widest * (spacing / widest) ** self.rng.random(radii.shape)
        z = surrogate.encode(surrogate.seen.x[centres])
        return Boxes(
            surrogate.coordinates, surrogate.origin, z, radii, _relative(np.mean(relative, axis=0) ** -0.5)
        )

    def _probes(self, z: Floats, centres: Floats, shape: Floats) -> Floats:
        """Add steps of random signs to points that lie too near their centres."""
        kernel, m = self.surrogate.models["objective 0"].process.kernel, len(shape)
        clear = _CLEARANCE * kernel.noise / ((shape / kernel.lengths[:m]) ** 2).sum()
        squares = (((z - centres)[:, :m] / shape) ** 2).mean(axis=1, keepdims=True)
        lacking = np.sqrt((min(clear, (_WIDEST_PROBE * self.radius) ** 2) - squares).clip(0))
        z[:, :m] += lacking * shape.clip(0.3, 3) * self.rng.choice([-1.0, 1.0], (len(z), m))
        return z

    def _decode(self, z: Floats) -> Floats:
        return self.surrogate.coordinates.decode(z + self.surrogate.origin, self.surrogate.margin, self.rng)


def _relative(lengths: Floats) -> Floats:
    return lengths / np.exp(np.log(lengths).mean()) if len(lengths) else lengths


def _diverse(factor: Factor, z: Floats, scores: Floats, count: int, tolerance: float) -> Ints:
    """Choose greedily, lowering the scores of points that are correlated with those chosen."""
    at, least = factor.process.predict(z), scores.max() - tolerance
    correlations = factor.process.covariance(at) / np.outer(at.deviations, at.deviations)
    chosen: list[int] = []
    while len(chosen) < count and scores.max() > least:
        chosen.append(int(scores.argmax()))
        scores = scores + _REPULSION * np.log((1 - correlations[chosen[-1]] ** 2).clip(1e-12))
        scores[chosen[-1]] = -np.inf
    return np.array(chosen, np.int64)
