"""A restricted Boltzmann machine for masks, trained by one step of contrastive divergence for each mask."""

import math

import numpy as np
import torch
from numba import njit

from hidimo.core.arrays import Flags, Ints
from hidimo.operators.arithmetic import dot
from hidimo.operators.randomness import bits, draw_seed

EPOCHS = 10
_RATE = 0.1
_kernel = njit(cache=True, nogil=True, fastmath={"nnan", "nsz"}, error_model="numpy")


class Rbm(torch.nn.Module):
    """Binary units on both sides. All randomness comes from `rng`.

    Args:
        shared: Train as the authors' code does: every bias of a layer moves by the sum of their textbook
            steps, with momentum 0.9. Otherwise each moves by its own, with momentum 0.5.
    """

    weights: torch.Tensor  # (hidden, visible)
    hidden_bias: torch.Tensor
    visible_bias: torch.Tensor

    def __init__(self, visible: int, hidden: int, rng: np.random.Generator, shared: bool = True) -> None:
        super().__init__()
        self.rng, self.shared, self.momentum = rng, shared, 0.9 if shared else 0.5
        weights = 0.1 * rng.standard_normal((hidden, visible), dtype=np.float32)
        self.register_buffer("weights", torch.from_numpy(weights))
        self.register_buffer("hidden_bias", torch.zeros(hidden, dtype=torch.float32))
        self.register_buffer("visible_bias", torch.zeros(visible, dtype=torch.float32))

    def encode(self, masks: np.ndarray) -> Flags:
        logits = torch.addmm(self.hidden_bias, self._tensor(masks), self.weights.T)
        return self._sample(logits.sigmoid_().cpu().numpy())

    def probabilities(self, codes: Flags) -> np.ndarray:
        return torch.addmm(self.visible_bias, self._tensor(codes), self.weights).sigmoid_().cpu().numpy()

    def decode(self, codes: Flags) -> Flags:
        return self._sample(self.probabilities(codes))

    def fit(self, masks: np.ndarray, compiled: bool = True) -> None:
        """Train on the masks. On a CPU a compiled loop takes the tiny sequential steps."""
        order = self.rng.permuted(np.tile(np.arange(len(masks)), (EPOCHS, 1)), axis=1).ravel()
        seed = draw_seed(self.rng)
        if compiled and self.weights.device.type == "cpu":
            state = (self.weights.numpy(), self.hidden_bias.numpy(), self.visible_bias.numpy())
            _descend(*state, np.ascontiguousarray(masks, np.float32), order, self.shared, self.momentum, seed)
        else:
            self._descend(self._tensor(masks), order, seed)

    def _descend(self, masks: torch.Tensor, order: Ints, seed: np.uint64) -> None:
        w, a, c = state = self.weights, self.hidden_bias, self.visible_bias
        velocities = [torch.zeros_like(each) for each in state]
        noise = np.empty(len(a) + len(c) + 1, np.float32)
        for step, row in enumerate(order):
            _fill_uniform(noise, seed, step)
            u, v = self._tensor(noise), masks[row]
            p = torch.sigmoid(a + w @ v)
            v_mean = torch.sigmoid(c + (p > u[: len(a)]).float() @ w)
            v_again = (v_mean > u[len(a) : -1]).float()
            p_again = torch.sigmoid(a + w @ v_again)
            da, dc = p - p_again, v - v_again
            dw = torch.outer(p, v) - torch.outer(p_again, v_mean)
            changes = (dw, da.sum(), dc.sum()) if self.shared else (dw, da, dc)
            for value, velocity, change in zip(state, velocities, changes, strict=True):
                value += velocity.mul_(self.momentum).add_(change, alpha=_RATE)

    def _tensor(self, array: np.ndarray) -> torch.Tensor:
        return torch.from_numpy(array).to(self.weights.device, torch.float32)

    def _sample(self, probabilities: np.ndarray) -> Flags:
        return probabilities > self.rng.random(probabilities.shape, dtype=np.float32)


@_kernel
def _descend(
    w: np.ndarray,
    a: np.ndarray,
    c: np.ndarray,
    masks: np.ndarray,
    order: Ints,
    shared: bool,
    momentum: float,
    seed: np.uint64,
) -> None:
    """`Rbm._descend`, in place. The pass that moves the weights also multiplies them by the next mask."""
    hidden, visible = w.shape
    keep, rate = np.float32(momentum), np.float32(_RATE)
    w_velocity, a_velocity, c_velocity = np.zeros_like(w), np.zeros_like(a), np.zeros_like(c)
    p, p_again, v_mean, v_again = np.empty_like(a), np.empty_like(a), np.empty_like(c), np.empty_like(c)
    noise = np.empty(hidden + visible + 1, np.float32)
    for k in range(hidden):
        p[k] = dot(w[k], masks[order[0]])
    for step in range(len(order)):
        v, v_next = masks[order[step]], masks[order[(step + 1) % len(order)]]
        _fill_uniform(noise, seed, step)
        _activate(p, a)
        v_mean[:] = 0
        for k in range(hidden):
            if p[k] > noise[k]:
                row = w[k]
                for j in range(visible):
                    v_mean[j] += row[j]
        _activate(v_mean, c)
        u = noise[hidden:]
        for j in range(visible):
            v_again[j] = v_mean[j] > u[j]
        for k in range(hidden):
            p_again[k] = dot(w[k], v_again)
        _activate(p_again, a)
        _move_bias(a, a_velocity, p, p_again, shared, keep)
        _move_bias(c, c_velocity, v, v_again, shared, keep)
        for k in range(hidden):
            row, velocity, up, down = w[k], w_velocity[k], rate * p[k], rate * p_again[k]
            for j in range(visible):
                velocity[j] = keep * velocity[j] + up * v[j] - down * v_mean[j]
                row[j] += velocity[j]
            p[k] = dot(row, v_next)


@_kernel
def _move_bias(
    bias: np.ndarray,
    velocity: np.ndarray,
    data: np.ndarray,
    model: np.ndarray,
    shared: bool,
    keep: np.float32,
) -> None:
    total = dot(data - model, np.ones_like(data))
    for j in range(len(bias)):
        velocity[j] = keep * velocity[j] + np.float32(_RATE) * (total if shared else data[j] - model[j])
        bias[j] += velocity[j]


_SERIES = tuple(np.float32(1 / math.factorial(k)) for k in range(9, -1, -1))


@_kernel
def _activate(sums: np.ndarray, bias: np.ndarray) -> None:
    """σ(sums + bias) in place. exp(t) is a series for exp(t/16) squared four times, which vectorises."""
    for j in range(len(sums)):
        logit = sums[j] + bias[j]
        t, power = min(abs(logit), np.float32(20)) * np.float32(-1 / 16), np.float32(0)
        for coefficient in _SERIES:
            power = power * t + coefficient
        for _ in range(4):
            power *= power
        sums[j] = (power if logit < 0 else np.float32(1)) / (np.float32(1) + power)


@_kernel
def _fill_uniform(noise: np.ndarray, seed: np.uint64, step: int) -> None:
    """All but the last number of `noise`, which is spare: one draw makes two numbers."""
    half = len(noise) // 2
    first, second = noise[:half], noise[half:]
    for j in range(half):
        word = bits(seed, step * half + j)
        first[j] = np.float32(np.int32(word >> np.uint64(40))) * np.float32(2.0**-24)
        second[j] = np.float32(np.int32(word & np.uint64(2**24 - 1))) * np.float32(2.0**-24)
