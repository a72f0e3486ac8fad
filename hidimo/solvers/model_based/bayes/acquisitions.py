"""What a point is expected to gain. Each generator yields an acquisition, and is sent the point picked by it.

Values are standardised and, as BoTorch wants, maximised. The model's first columns are the objectives;
the others are constraints, met at 0 and below. `front`, (n, n_obj), holds the feasible values to beat,
and may be empty; `reference` holds the worst values of interest.
"""

from collections.abc import Callable, Generator
from operator import itemgetter

import numpy as np
import torch
from botorch.acquisition import AcquisitionFunction, GenericMCObjective, qLogExpectedImprovement
from botorch.acquisition.analytic import _log_ei_helper
from botorch.acquisition.multi_objective import IdentityMCMultiOutputObjective
from botorch.acquisition.multi_objective.logei import qLogExpectedHypervolumeImprovement
from botorch.utils.multi_objective.box_decompositions import FastNondominatedPartitioning
from botorch.utils.safe_math import log1mexp
from torch import Tensor

from hidimo.solvers.model_based.bayes.surrogate import Draws, Surrogate
from hidimo.solvers.model_based.bayes.tiling import undominated_boxes

_DRAWS = 32
_SOFTNESS = 1e-4  # of a constraint's edge; BoTorch's default rewards points just outside it
_FAR = 1e6  # stands for infinity among standardised values

Acquisitions = Generator[AcquisitionFunction, Tensor, None]


class LogEhvi(AcquisitionFunction):
    """The log of the expected hypervolume improvement of one point, times its chance of being feasible.

    Boxes tile the region that the front leaves undominated. Within a box the expectation is a product of
    differences of expected improvements (Yang, Emmerich, Deutz and Bäck, J. Global Optim. 75, 2019), here
    in logarithms (Ament et al., NeurIPS 2023). With one objective it is log expected improvement.
    """

    def __init__(self, model: Surrogate, front: Tensor, reference: Tensor) -> None:
        super().__init__(model)
        self.marginals, self.n_obj = model.marginals, len(reference)
        corners = torch.tensor(np.vstack(undominated_boxes(front.numpy(), reference.numpy())))
        # Many boxes share an edge, so each is worked out once.
        columns = [column.unique(return_inverse=True) for column in corners.T]
        self.edges = torch.cat([edges for edges, _ in columns]).clamp_max(_FAR)
        sizes = torch.tensor([len(edges) for edges, _ in columns])
        self.objective = torch.repeat_interleave(sizes)
        places = torch.stack([place for _, place in columns], dim=1) + sizes.cumsum(0) - sizes
        self.lower, self.upper = places.chunk(2)

    def forward(self, X: Tensor) -> Tensor:
        mean, deviation = self.marginals(X[:, 0])
        spread = deviation[:, self.objective]
        gain = _log_ei_helper((mean[:, self.objective] - self.edges) / spread) + spread.log()
        low, high = gain[:, self.lower], gain[:, self.upper]
        value = (low + log1mexp((high - low).clamp_max(-1e-12))).sum(dim=2).logsumexp(dim=1)
        if mean.shape[1] == self.n_obj:
            return value
        return value + torch.special.log_ndtr(-(mean / deviation)[:, self.n_obj :]).sum(dim=1)


def ehvi(model: Surrogate, front: Tensor, reference: Tensor, rng: np.random.Generator) -> Acquisitions:
    """Earlier points of the batch are believed to turn out as predicted (Ginsbourger et al., 2010)."""
    n_obj = len(reference)
    while True:
        picked = yield LogEhvi(model, front, reference)
        mean = model.marginals(picked)[0]
        model.believe(picked)
        if (mean[:, n_obj:] <= 0).all():
            front = torch.cat([front, mean[:, :n_obj]])


def qehvi(model: Surrogate, front: Tensor, reference: Tensor, rng: np.random.Generator) -> Acquisitions:
    """qLogEHVI (Daulton, Balandat and Bakshy, NeurIPS 2020), with earlier points pending."""
    n_obj, pending = len(reference), None
    if n_obj == 1:
        yield from parego(model, front, reference, rng)
    partitioning = FastNondominatedPartitioning(reference, front)
    while True:
        picked = yield qLogExpectedHypervolumeImprovement(
            model,
            reference,
            partitioning,  # type: ignore[arg-type]
            _draws(model, pending, rng),
            IdentityMCMultiOutputObjective(list(range(n_obj))),
            _constraints(model, n_obj),
            pending,
            _SOFTNESS,
        )
        pending = picked if pending is None else torch.cat([pending, picked])


def parego(model: Surrogate, front: Tensor, reference: Tensor, rng: np.random.Generator) -> Acquisitions:
    """qParEGO: for each point, qLogEI of an augmented Chebyshev function with new random weights."""
    n_obj, pending = len(reference), None
    known = front if len(front) else reference[None]
    ideal = known.max(dim=0).values
    extent = ideal - torch.minimum(reference, known.min(dim=0).values)
    extent = torch.where(extent > 0, extent, 1.0)
    while True:
        utility = _chebyshev(torch.tensor(rng.dirichlet(np.ones(n_obj))) / extent, ideal)
        picked = yield qLogExpectedImprovement(
            model,
            utility(known).max(),
            _draws(model, pending, rng),
            GenericMCObjective(utility),
            X_pending=pending,
            constraints=_constraints(model, n_obj),
            eta=_SOFTNESS,
        )
        pending = picked if pending is None else torch.cat([pending, picked])


def _chebyshev(weights: Tensor, ideal: Tensor) -> Callable[..., Tensor]:
    def utility(samples: Tensor, X: Tensor | None = None) -> Tensor:
        gaps = weights * (samples[..., : len(ideal)] - ideal)
        return gaps.amin(dim=-1) + 0.05 * gaps.sum(dim=-1)

    return utility


def _draws(model: Surrogate, pending: Tensor | None, rng: np.random.Generator) -> Draws:
    return Draws(
        _DRAWS, 1 if pending is None else 1 + len(pending), model.num_outputs, int(rng.integers(2**31))
    )


def _constraints(model: Surrogate, n_obj: int) -> list[Callable[[Tensor], Tensor]] | None:
    return [itemgetter((..., column)) for column in range(n_obj, model.num_outputs)] or None


ACQUISITIONS = {"ehvi": ehvi, "qehvi": qehvi, "parego": parego}
