"""Gaussian processes for the objectives, the constraints and the failures, fitted near one point."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from hidimo.core.arrays import Flags, Floats, Ints
from hidimo.models.gaussian_process.kernel import Kernel
from hidimo.models.gaussian_process.process import GaussianProcess
from hidimo.models.warping import Warp, penalty_threshold
from hidimo.solvers.model_based.trust_region.coordinates import Coordinates
from hidimo.solvers.model_based.trust_region.hyperparameters import (
    Hyperparameters,
    kernel_prior,
    margin_prior,
)
from hidimo.solvers.model_based.trust_region.observations import Observations

Role = Literal["objective", "constraint", "failure"]

_MOST_OBJECTIVE_MODELS = 3  # further objectives share them
_SMOOTH = np.exp(-6)  # noise, as a share of the variance, below which a function counts as smooth


@dataclass(frozen=True, eq=False)
class OutputModel:
    """One process, for some columns of the observations' values.

    Attributes:
        rows: The observations that the process holds, in its order.
        values: Theirs, warped, (n, outputs).
    """

    role: Role
    columns: Ints
    rows: Ints
    process: GaussianProcess
    warp: Warp
    values: Floats

    @cached_property
    def posterior(self) -> tuple[Floats, Floats]:
        return self.process.weights(self.values)


@dataclass(eq=False)
class Surrogate:
    """The models of one refit, on the `size` points nearest the centre. Later points extend them.

    Nothing is computed until it is needed, so a resumed run passes over the refits that it remembers.

    Attributes:
        young: Keep the kernel's offset on a rugged function too. Without it, far points are expected to be
            as good as the average known one, which keeps the search from settling early.
        patient: Do more to keep it from settling, since there is time: keep the offset only where the
            function is like a bowl, and do not stretch the best values by a strong logarithm.
    """

    coordinates: Coordinates
    seen: Observations
    centre: int
    size: int
    hyperparameters: Hyperparameters
    young: bool
    patient: bool

    def __post_init__(self) -> None:
        self.count = len(self.seen)
        self.margin = float(np.exp(self._state("margin")[0, 0]))
        self._forms = self.hyperparameters.get("forms", np.ones(self.seen.values.shape[1], np.int64))
        self._ends = [self.count]  # of the batches that have yet to extend the models
        self._models: dict[str, OutputModel] = {}

    @cached_property
    def origin(self) -> Floats:
        return self.coordinates.encode(self.seen.x[[self.centre]], self.margin)[0]

    def encode(self, x: Floats) -> Floats:
        return self.coordinates.encode(x, self.margin) - self.origin

    def include_new_points(self) -> None:
        if len(self.seen) > self._ends[-1]:
            self._ends.append(len(self.seen))

    @property
    def models(self) -> dict[str, OutputModel]:
        """By name: the objectives', and then those of the constraints and of failure, if there are any."""
        self._models = self._models or self._fitted()
        while len(self._ends) > 1:
            rows = np.arange(self._ends.pop(0), self._ends[0])
            self._models = {name: self._extended(model, rows) for name, model in self._models.items()}
        return self._models

    @cached_property
    def rows(self) -> Ints:
        """The nearest points, where variables with short lengths count for more."""
        x, space = self.seen.x[: self.count], self.coordinates.space
        if self.count <= self.size:
            return np.arange(self.count)
        gaps = x - x[self.centre]
        gaps[:, space.categorical] = gaps[:, space.categorical] != 0
        distances = np.square(gaps, out=gaps) @ np.exp(-self._state("objective 0")[0, : space.dim])
        distances[self.centre] = -1
        return np.sort(np.argpartition(distances, self.size)[: self.size])

    def improved_hyperparameters(self) -> Hyperparameters:
        """Those after one step towards the most probable."""
        coordinates, ordered = self.coordinates, self.coordinates.n_ordered
        improved, by_margin, moves = {"forms": np.array(self._forms)}, 0.0, self._moves_with_margin()
        for name, model in self.models.items():
            by_points, by_columns, by_variances = model.process.likelihood_gradient(model.values)
            by_factors = by_columns[:ordered].sum(), by_columns[ordered:].sum()
            gradient = np.concatenate([np.bincount(coordinates.owners, by_columns), by_factors, by_variances])
            evidence = np.sqrt(len(model.columns))  # outputs of one simulator are far from independent
            improved[name] = kernel_prior(coordinates.space.dim).stepped(
                self._state(name), evidence * gradient
            )
            by_margin += evidence * np.vdot(
                by_points[:, :ordered], moves[np.searchsorted(self.rows, model.rows)]
            )
            if model.role != "failure":
                improved["forms"][model.columns] = self._likeliest_forms(model)
        improved["margin"] = margin_prior(coordinates.space).stepped(
            self._state("margin"), np.array([by_margin])
        )
        return self.hyperparameters | improved

    def _state(self, name: str) -> Floats:
        if name in self.hyperparameters:
            return self.hyperparameters[name]
        space = self.coordinates.space
        return (margin_prior(space) if name == "margin" else kernel_prior(space.dim)).start()

    @cached_property
    def _z(self) -> Floats:
        return self.encode(self.seen.x[self.rows])

    def _moves_with_margin(self) -> Floats:
        """How the ordered columns move with the margin's logarithm, apart from a common change of scale."""
        ordered, step = self.coordinates.n_ordered, 1e-3
        wider = self.coordinates.encode(self.seen.x[self.rows], self.margin * (1 + step))[:, :ordered]
        z, moved = self._z[:, :ordered], wider - wider[np.searchsorted(self.rows, self.centre)]
        return (moved * np.sqrt(z.var(axis=0).sum() / (moved.var(axis=0).sum() or 1)) - z) / step

    def _likeliest_forms(self, model: OutputModel) -> Ints:
        values, scores = self.seen.values[np.ix_(model.rows, model.columns)], []
        for form in range(4 if model.role == "constraint" else 3 - self.patient):  # form 3 needs a zero
            warp = Warp.of(values, np.full(len(model.columns), form))
            misfit = (model.process.whiten(warp(values)) ** 2).mean(axis=0)
            scores.append(warp.log_slope(values).mean(axis=0) - np.log(misfit + 1e-300) / 2)
        return np.asarray(np.argmax(scores, axis=0))

    def _measured(self, rows: Ints) -> Flags:
        """Which of these neither failed, nor have a penalty for an objective."""
        return np.asarray((self.seen.values[rows, : self.seen.n_obj] <= self._threshold).all(axis=1))

    @cached_property
    def _threshold(self) -> Floats:
        f = self.seen.values[self.rows, : self.seen.n_obj]
        return np.maximum(
            penalty_threshold(f[np.isfinite(f[:, 0])]), self.seen.values[self.centre, : f.shape[1]]
        )

    def _fitted(self) -> dict[str, OutputModel]:
        n_obj, measured = self.seen.n_obj, self._measured(self.rows)
        parts = np.array_split(np.arange(n_obj), min(n_obj, _MOST_OBJECTIVE_MODELS))
        groups: list[tuple[str, Role, Ints]] = [
            (f"objective {k}", "objective", part) for k, part in enumerate(parts)
        ]
        if len(varying := np.flatnonzero(np.ptp(self.seen.values[self.rows[measured], n_obj:], axis=0))):
            groups.append(("constraints", "constraint", n_obj + varying))
        if not measured.all():
            groups.append(("failure", "failure", np.zeros(1, np.int64)))
        models = {}
        for name, role, columns in groups:
            held = measured | (role == "failure")
            process = GaussianProcess.at(self._kernel(name), self._z[held])
            models[name] = self._model(role, columns, self.rows[held], process)
        return models

    def _kernel(self, name: str) -> Kernel:
        """The unit of length is twice the points' spread, measured apart for ordered variables and others."""
        coordinates, logs, variances = self.coordinates, self._state(name)[0], self._z.var(axis=0)
        dim, unordered = coordinates.space.dim, (np.arange(len(variances)) >= coordinates.n_ordered) * 1
        counts = np.maximum([coordinates.n_ordered, len(coordinates.unordered)], 1)
        means = np.bincount(unordered, variances, 2) / counts
        spreads = 2 * np.sqrt(dim * np.where(means > 0, means, 0.01))
        lengths = (spreads * np.exp(logs[dim : dim + 2]))[unordered] * np.exp(logs[coordinates.owners])
        shared, bowl, noise = np.exp(logs[dim + 2 :])
        offset = 1.0 if self.young else min(1.0, _SMOOTH / noise) ** 2
        offset *= min(1.0, bowl) ** 2 if self.patient and name.startswith("objective") else 1
        return Kernel(lengths, np.sqrt(shared) * coordinates.signs / spreads[unordered], offset, bowl, noise)

    def _extended(self, model: OutputModel, rows: Ints) -> OutputModel:
        new = rows[self._measured(rows) | (model.role == "failure")]
        process = model.process.extended(self.encode(self.seen.x[new]))
        return self._model(model.role, model.columns, np.append(model.rows, new), process)

    def _model(self, role: Role, columns: Ints, rows: Ints, process: GaussianProcess) -> OutputModel:
        if role == "failure":  # one more constraint: 1 where it happened, and -1 elsewhere
            values, forms = np.where(self._measured(rows), -1.0, 1.0)[:, None], np.zeros(1, np.int64)
        else:
            values, forms = self.seen.values[np.ix_(rows, columns)], self._forms[columns]
        warp = Warp.of(values, forms)
        return OutputModel(role, columns, rows, process, warp, warp(values))
