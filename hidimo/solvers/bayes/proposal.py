"""One step of Bayesian optimisation: fit the models, then pick a batch one point after another."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
import torch
from botorch.acquisition import AcquisitionFunction
from botorch.generation import gen_candidates_scipy
from threadpoolctl import ThreadpoolController

from hidimo.core.arrays import Flags, Floats
from hidimo.core.outcome import Outcome
from hidimo.core.solver import Region
from hidimo.core.space import Space
from hidimo.evaluation.reference import point_from_data
from hidimo.solvers.bayes.acquisitions import ACQUISITIONS, Standing
from hidimo.solvers.bayes.fitting import fit
from hidimo.solvers.bayes.surrogate import Surrogate

_RAW = 256  # candidates of each kind: uniform, and near the front
_STARTS = 6
_MOST_STEPS = 20
_CHUNK = 64  # candidates scored at once, which bounds the memory
_REFIT_GROWTH = 1.05  # hyperparameters move little until the data have grown by this factor
_AFRESH_GROWTH = 1.5  # and a warm start can be caught by what the first few points suggested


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
    last_fit: dict[str, Any] | None,
) -> tuple[Floats, dict[str, Any]]:
    """The points, and the plain state of the fit from which the next step starts."""
    x = _snapped(x, space)
    y, standing = _standardised(outcome, reference_point)
    pool = _snapped(_candidates(region, x[outcome.ranks() == 0], max(_RAW, count), rng), space)
    with _one_thread():
        state = _refitted(x, y, last_fit)
        gains = ACQUISITIONS[acquisition](Surrogate(x, y, np.array(state["parameters"])), standing, rng)
        seen, picked = {row.tobytes() for row in x}, []
        for _ in range(count):
            gain = gains.send(torch.tensor(picked[-1][None])) if picked else next(gains)
            values = _scores(gain, pool)
            ends = _snapped(_climb(gain, pool[np.argsort(-values, kind="stable")[:_STARTS]]), space)
            if len(ends := ends[region.contains(ends)] if strict else ends):
                pool, values = np.vstack([pool, ends]), np.append(values, _scores(gain, ends))
            new: Flags = np.array([row.tobytes() not in seen for row in pool])
            picked.append(pool[np.lexsort((-values, ~new))[0]])
            seen.add(picked[-1].tobytes())
    return np.array(picked), state


def _standardised(outcome: Outcome, reference_point: Sequence[float] | None) -> tuple[Floats, Standing]:
    """The columns to model, and the front in their units. Failing is learnt as one more constraint."""
    failed, n_obj = outcome.failed, outcome.f.shape[1]
    y = np.where(failed[:, None], np.nan, np.hstack([-outcome.f, outcome.g]))
    if failed.any():
        y = np.column_stack([y, np.where(failed, 1.0, -1.0)])
    size = np.nanmax(np.abs(y), axis=0).clip(min=1e-300)  # squares of huge or tiny values must stay finite
    centre, scale = size * np.nanmean(y / size, axis=0), size * np.nanstd(y / size, axis=0)
    scale = np.where(scale > 1e-14 * size, scale, size)
    centre[n_obj:] = 0  # a constraint keeps its threshold
    y = (y - centre) / scale

    feasible = y[outcome.feasible, :n_obj]
    if not len(feasible):
        reference = np.nanmin(y[:, :n_obj], axis=0) - 10  # so far off that feasibility alone decides
    elif reference_point is None or n_obj == 1:
        reference = -point_from_data(-feasible)
    else:
        reference = (-np.array(reference_point) - centre[:n_obj]) / scale[:n_obj]
    front = y[outcome.feasible & (outcome.ranks() == 0), :n_obj]
    return y, Standing(torch.tensor(front), torch.tensor(reference))


def _refitted(x: Floats, y: Floats, last: dict[str, Any] | None) -> dict[str, Any]:
    last = last or {"parameters": [], "fitted": 0, "afresh": 0}
    if len(last["parameters"]) == y.shape[1] and last["fitted"] <= len(x) < _REFIT_GROWTH * last["fitted"]:
        return last
    afresh = len(x) >= _AFRESH_GROWTH * last["afresh"]
    parameters = []
    for k, column in enumerate(y.T):
        warm = np.array(last["parameters"][k]) if k < len(last["parameters"]) else None
        known = ~np.isnan(column)
        parameters.append(fit(x[known], column[known], warm, afresh).tolist())
    return {"parameters": parameters, "fitted": len(x), "afresh": len(x) if afresh else last["afresh"]}


def _candidates(region: Region, best: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Late in a run, or among many variables, the gain is nil except near the best points."""
    dim = best.shape[1]

    def nearby(n: int) -> Floats:
        steps = rng.standard_normal((n, dim)) * 10 ** rng.uniform(-2, -0.3, (n, 1))
        moved = rng.random((n, dim)) < rng.uniform(1 / dim, 1, (n, 1))
        return np.clip(rng.choice(best, n) + steps * moved, 0, 1)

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
    # BoTorch insists on warning of a line search that stalls, which only means that it has arrived.
    with torch.enable_grad(), warnings.catch_warnings(record=True):
        ends = gen_candidates_scipy(torch.tensor(starts)[:, None], gain, 0.0, 1.0, options=options)[0]
    return ends.detach().numpy()[:, 0]


@contextmanager
def _one_thread() -> Iterator[None]:
    """At these sizes threads cost more than they save, and their number would change the last bits."""
    with _thread_pools().limit(limits=1):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
