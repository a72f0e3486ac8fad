"""A linear support vector machine, trained by a primal-dual interior-point method.

scikit-learn's SVC finds the same plane, but its overhead rules on a few rows and its time grows faster than
their number. Here a few dozen steps at most are needed, each linear in the number of rows.
"""

import numpy as np
from numba import njit

from hidimo.core.arrays import Flags, Floats

_FAST = {"reassoc", "contract", "arcp"}


def separate(features: Floats, positive: Flags, penalty: float) -> tuple[Floats, float]:
    """The w and b that minimise ½‖w‖² + penalty · Σ max(0, 1 − y(w·x + b)). Both classes must be present."""
    count, width = features.shape
    signs = np.where(positive, 1.0, -1.0)
    # w lies in the span of the rows, which may be the smaller space.
    basis, coordinates = np.linalg.qr(features.T) if width > max(2 * count, 32) else (None, features.T)
    signed = np.empty((len(coordinates) + 1, count))
    signed[:-1], signed[-1] = coordinates * signs, signs
    weights = _solve(signed, penalty)[:-1]
    weights = weights if basis is None else basis @ weights
    # The loss is flat in b between two of its kinks. Like LIBSVM, take the middle.
    kinks, n_positive = np.sort(signs - features @ weights), np.count_nonzero(positive)
    return weights, (kinks[n_positive - 1] + kinks[n_positive]) / 2


@njit(cache=True, nogil=True, fastmath=_FAST, error_model="numpy")
def _solve(a: Floats, penalty: float) -> Floats:
    """Mehrotra's predictor and corrector for v = (w, b). The columns of `a` are y·(x, 1).

    At the optimum (w, 0) = a·α and aᵀv − 1 = surplus − loss, with α·surplus = 0 and (penalty − α)·loss = 0.
    """
    size, n = a.shape
    v, state, change = np.zeros(size), np.ones((4, n)), np.zeros((4, n))
    state[:2] = penalty / 2
    alpha, room, surplus, loss = state[0], state[1], state[2], state[3]  # room is penalty − α
    theta, pull, scaled = np.empty(n), np.empty(n), np.empty((size, n))
    for _ in range(60):
        gap = _gap(state, change, 0.0)
        for i in range(n):
            theta[i] = 1 / (loss[i] / room[i] + surplus[i] / alpha[i])
        for k in range(size):
            for i in range(n):
                scaled[k, i] = a[k, i] * theta[i]
        normal = scaled @ a.T
        for k in range(size - 1):
            normal[k, k] += 1
        if gap < 1e-9 * min(penalty, 1.0) or not _factorize(normal):
            break
        margins, target = v @ a, 0.0
        change[:] = 0.0
        for corrector in range(2):
            for i in range(n):  # Newton's equations for the two products, solved for surplus and loss
                change[2, i] = (target - change[0, i] * change[2, i]) / alpha[i] - surplus[i]
                change[3, i] = (target - change[1, i] * change[3, i]) / room[i] - loss[i]
                shortfall = 1 - margins[i] + surplus[i] - loss[i] + change[2, i] - change[3, i]
                pull[i] = alpha[i] + theta[i] * shortfall
            step = a @ pull
            for k in range(size - 1):
                step[k] -= v[k]
            _substitute(normal, step)
            moved = step @ a
            for i in range(n):
                change[0, i] = pull[i] - alpha[i] - theta[i] * moved[i]
                change[1, i] = -change[0, i]
                change[2, i] -= surplus[i] * change[0, i] / alpha[i]
                change[3, i] += loss[i] * change[0, i] / room[i]
            length = _longest(state.ravel(), change.ravel())
            if not corrector:
                target = _gap(state, change, length) ** 3 / gap**2
        for k in range(size):
            v[k] += length * step[k]
        for k in range(4):
            for i in range(n):
                state[k, i] += length * change[k, i]
    return v


@njit(cache=True, fastmath=_FAST, error_model="numpy")
def _gap(state: Floats, change: Floats, length: float) -> float:
    """The mean of the products that must vanish, after a step of this length."""
    total = 0.0
    for k in range(2):
        for i in range(state.shape[1]):
            total += (state[k, i] + length * change[k, i]) * (state[k + 2, i] + length * change[k + 2, i])
    return total / (2 * state.shape[1])


@njit(cache=True, error_model="numpy")
def _longest(state: Floats, change: Floats) -> float:
    """Nearly the longest step, up to 1, that keeps the state positive."""
    length = 1 / 0.995
    for i in range(len(state)):
        if state[i] + length * change[i] < 0:
            length = -state[i] / change[i]
    return 0.995 * length


@njit(cache=True, fastmath=_FAST, error_model="numpy")
def _factorize(matrix: Floats) -> bool:
    """Cholesky's factor, in place. It fails only so near the optimum that rounding has taken over."""
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= matrix[i, k] * matrix[j, k]
            if i == j and not rest > 1e-14 * matrix[i, i]:
                return False
            matrix[i, j] = np.sqrt(rest) if i == j else rest / matrix[j, j]
    return True


@njit(cache=True, fastmath=_FAST, error_model="numpy")
def _substitute(factor: Floats, b: Floats) -> None:
    for i in range(len(b)):
        for k in range(i):
            b[i] -= factor[i, k] * b[k]
        b[i] /= factor[i, i]
    for i in range(len(b) - 1, -1, -1):
        b[i] /= factor[i, i]
        for k in range(i):
            b[k] -= factor[i, k] * b[i]
