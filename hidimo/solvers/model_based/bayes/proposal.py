"""One step of Bayesian optimisation: fit the models, then pick a batch one point after another."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

import numpy as np
import torch
from botorch.acquisition import AcquisitionFunction
from botorch.exceptions.errors import OptimizationGradientError
from botorch.generation import gen_candidates_scipy
from threadpoolctl import ThreadpoolController
from torch import Tensor

from hidimo.core.arrays import Flags, Floats
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Region
from hidimo.core.space import Space
from hidimo.operators.categories import OneHot
from hidimo.operators.fronts import merge
from hidimo.solvers.model_based.bayes.acquisitions import ACQUISITIONS
from hidimo.solvers.model_based.bayes.surrogate import Surrogate
from hidimo.solvers.model_based.bayes.targets import Fits, fitted_targets

_RAW = 256  # candidates of each kind: uniform, and near the front
_STARTS = 6
_MOST_STEPS = 20
_CHUNK = 64  # candidates scored at once, which bounds the memory


def propose_batch(
    space: Space,
    region: Region,
    x: Floats,
    outcome: Outcome,
    count: int,
    rng: np.random.Generator,
    *,
    acquisition: str,
    reference_point: Sequence[float] | None,
    strict: bool,
    last_fits: Fits | None,
    pending: Floats,
) -> tuple[Floats, Fits]:
    """The points, and the fits from which the next step starts."""
    hot = OneHot(space.levels * space.categorical)

    def inputs(points: Floats) -> Floats:
        """What the models see: any two categories are equally far apart."""
        return hot.encode(_snapped(points, space))

    pool = inputs(_candidates(region, x[outcome.ranks() == 0], max(_RAW, count), space.categorical, rng))
    x, pending = inputs(x), inputs(pending)
    seen = {row.tobytes() for row in (*x, *pending)}
    picked: list[Floats] = []
    # Stalled line searches and added jitter are routine, and BoTorch overrides a filter that ignores them.
    with _one_thread(), warnings.catch_warnings(record=True, action="ignore"):
        targets, fits = fitted_targets(x, outcome, reference_point, last_fits)
        model = Surrogate(x, np.column_stack([each.y for each in targets]), np.array(fits["parameters"]))
        reference = torch.tensor([each.mark for each in targets[: space.n_obj]], dtype=torch.float64)
        gains = ACQUISITIONS[acquisition](
            model, _front(model, x[outcome.feasible], space.n_obj), reference, rng
        )
        gain = next(gains)
        for row in pending:
            gain = gains.send(torch.tensor(row[None]))
        for _ in range(count):
            gain = gains.send(torch.tensor(picked[-1][None])) if picked else gain
            values = _scores(gain, pool)
            ends = inputs(hot.decode(_climb(gain, pool[np.argsort(-values, kind="stable")[:_STARTS]])))
            pool, values = np.vstack([pool, ends]), np.append(values, _scores(gain, ends))
            repeated = np.array([row.tobytes() in seen for row in pool])
            astray = ~region.contains(hot.decode(pool)) if strict else np.zeros(len(pool), bool)
            picked.append(pool[np.lexsort((-values, astray, repeated))[0]])
            seen.add(picked[-1].tobytes())
    return hot.decode(np.array(picked)), fits


def _front(model: Surrogate, feasible: Floats, n_obj: int) -> Tensor:
    """The front of the model's means, and not of the values measured, whose best are partly luck."""
    means = model.marginals(torch.tensor(feasible))[0][:, :n_obj].numpy()
    return torch.tensor(means[merge(np.empty((0, n_obj)), np.ascontiguousarray(-means))])


def _candidates(
    region: Region, best: Floats, count: int, categorical: Flags, rng: np.random.Generator
) -> Floats:
    """Draw starts for the ascent, many near the best points: elsewhere the gain is often nil."""
    dim = best.shape[1]

    def nearby(n: int) -> Floats:
        steps = rng.standard_normal((n, dim)) * 10 ** rng.uniform(-2, -0.3, (n, 1))
        moved = rng.random((n, dim)) < rng.uniform(1 / dim, 1, (n, 1))
        x = np.clip(rng.choice(best, n) + steps * moved, 0, 1)
        x[moved & categorical] = rng.random((moved & categorical).sum())
        return x

    return np.vstack([region.sample(lambda n: rng.random((n, dim)), count), region.sample(nearby, count)])


def _snapped(x: Floats, space: Space) -> Floats:
    """Each discrete variable at the middle of its cell, so that one design is one point."""
    levels = np.maximum(space.levels, 1)
    return np.where(space.levels > 0, (np.minimum(np.floor(x * levels), levels - 1) + 0.5) / levels, x) + 0.0


def _scores(gain: AcquisitionFunction, x: Floats) -> Floats:
    with torch.no_grad():
        values = torch.cat([gain(part) for part in torch.tensor(x)[:, None].split(_CHUNK)])
    return np.nan_to_num(values.numpy(), nan=-np.inf)


def _climb(gain: AcquisitionFunction, starts: Floats) -> Floats:
    options = {"maxiter": _MOST_STEPS, "factr": 1e-4 / np.finfo(float).eps}
    try:
        with torch.enable_grad():
            ends = gen_candidates_scipy(torch.tensor(starts)[:, None], gain, 0.0, 1.0, options=options)[0]
    except OptimizationGradientError:  # no reason to end a costly run: the starts are good points too
        return starts
    return ends.detach().numpy()[:, 0]


@contextmanager
def _one_thread() -> Iterator[None]:
    """Limit torch to one thread. More are slower at these sizes, and change the last bits."""
    with _thread_pools().limit(limits=1):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
