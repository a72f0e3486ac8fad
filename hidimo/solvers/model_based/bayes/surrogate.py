"""Independent Gaussian processes as a BoTorch model, with none of GPyTorch's cost per call."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from botorch.models.model import Model
from botorch.posteriors import Posterior
from botorch.sampling.base import MCSampler
from botorch.utils.sampling import draw_sobol_normal_samples
from linear_operator.utils.cholesky import psd_safe_cholesky
from torch import Tensor

from hidimo.core.arrays import Floats

_UNSEEN = 1e12  # a noise variance that hides a value from its process
_JITTER = 1e-11  # of the signal variance


class Surrogate(Model):
    """One process for each column of `y`, (n, m), in which NaN is a missing value.

    Args:
        parameters: One row for each column, as `fitting.fit` returns it.
    """

    def __init__(self, x: Floats, y: Floats, parameters: Floats) -> None:
        super().__init__()
        scales = torch.tensor(parameters).exp()
        self.stretch = np.sqrt(5) / scales[:, None, :-2]
        self.signal = scales[:, -2, None, None]
        self.points = self._scaled(torch.tensor(x))
        missing, values = torch.tensor(np.isnan(y.T)), torch.tensor(np.nan_to_num(y.T))[..., None]
        noise = torch.where(missing, _UNSEEN, scales[:, -1:] + _JITTER * scales[:, -2:-1])
        factor = _root(self._kernel(self.points, self.points) + noise.diag_embed())
        identity = torch.eye(len(x), dtype=factor.dtype)
        self.whiten = torch.linalg.solve_triangular(factor, identity, upper=False).mT
        ones, white = self.whiten.sum(dim=1, keepdim=True).mT, self.whiten.mT @ values
        self.level = ones.mT @ white / (ones.mT @ ones)
        self.residual = white - self.level * ones

    @property
    def num_outputs(self) -> int:
        return len(self.signal)

    def marginals(self, x: Tensor) -> tuple[Tensor, Tensor]:
        """The mean and deviation at each of (b, dim) points, both (b, m)."""
        mean, white = self._project(self._scaled(x))
        return mean.T, self._variance(white).sqrt().T

    def posterior(self, X: Tensor, *_: Any, **__: Any) -> "Joint":
        """The joint distribution at each of (b, q, dim) batches."""
        shape = (self.num_outputs, *X.shape[:-1])
        scaled = self._scaled(X.flatten(end_dim=-2))
        mean, white = self._project(scaled)
        scaled, white = scaled.view(*shape, -1), white.view(*shape, -1)
        signal = self.signal.view(-1, *[1] * X.dim())
        jitter = 100 * _JITTER * signal * torch.eye(X.shape[-2])
        covariance = signal * _matern(scaled, scaled) - white @ white.mT + jitter
        return Joint(mean.view(shape).movedim(0, -1), _root(covariance).movedim(0, -3))

    def believe(self, x: Tensor) -> None:
        """Take the mean at one point, (1, dim), as if it were observed: only the deviations change."""
        scaled = self._scaled(x)
        white = self._project(scaled)[1]
        pivot = (self._variance(white)[..., None] + 100 * _JITTER * self.signal).sqrt()
        column = torch.cat([-self.whiten @ white.mT, torch.ones_like(pivot)], dim=1) / pivot
        self.whiten = torch.cat([torch.nn.functional.pad(self.whiten, (0, 0, 0, 1)), column], dim=2)
        self.points = torch.cat([self.points, scaled], dim=1)
        self.residual = torch.cat([self.residual, torch.zeros_like(pivot)], dim=1)

    def _scaled(self, x: Tensor) -> Tensor:
        return (x - 0.5) * self.stretch

    def _kernel(self, a: Tensor, b: Tensor) -> Tensor:
        return self.signal * _matern(a, b)

    def _project(self, scaled: Tensor) -> tuple[Tensor, Tensor]:
        white = self._kernel(scaled, self.points) @ self.whiten
        return torch.baddbmm(self.level, white, self.residual)[..., 0], white

    def _variance(self, white: Tensor) -> Tensor:
        return (self.signal[..., 0] - white.square().sum(dim=-1)).clamp_min(1e-12)


def _root(covariance: Tensor) -> Tensor:
    return psd_safe_cholesky(covariance, max_tries=8)


def _matern(a: Tensor, b: Tensor) -> Tensor:
    r = torch.cdist(a, b, compute_mode="donot_use_mm_for_euclid_dist")
    return torch.addcmul(1 + r, r, r, value=1 / 3) * torch.exp(-r)


@dataclass
class Joint(Posterior):
    """A normal distribution of (b, q, m) values; `root`, (b, m, q, q), is each output's Cholesky factor."""

    mean: Tensor
    root: Tensor

    @property
    def device(self) -> torch.device:
        return self.mean.device

    @property
    def dtype(self) -> torch.dtype:
        return self.mean.dtype

    def rsample(self, sample_shape: torch.Size | None = None) -> Tensor:
        raise NotImplementedError("Draws come from `Draws`, which leaves torch's global generator alone.")


class Draws(MCSampler):
    """Fixed quasi-random draws for batches of `q`, so that an estimate is a smooth function of the points."""

    def __init__(self, count: int, q: int, outputs: int, seed: int) -> None:
        super().__init__(torch.Size([count]), seed)
        normal = draw_sobol_normal_samples(q * outputs, count, dtype=torch.float64, seed=seed)
        self.normal = normal.view(count, q, outputs)

    def forward(self, posterior: Joint) -> Tensor:  # type: ignore[override]
        return posterior.mean + torch.einsum("...mqk,skm->s...qm", posterior.root, self.normal)
