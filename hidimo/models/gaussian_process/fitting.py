"""Following the most probable hyperparameters as the data change, by one step of Adam at each refit."""

from typing import NamedTuple

import numpy as np

from hidimo.core.arrays import Floats

_FIRST_MOMENT, _SECOND_MOMENT = 0.3, 0.05  # the weights of the newest gradient


class Prior(NamedTuple):
    """Student's t for the logarithm of each hyperparameter, with its limits and the length of a step."""

    mean: Floats
    variance: Floats
    freedom: Floats
    lowest: Floats
    highest: Floats
    step: Floats

    def start(self) -> Floats:
        """The state of a fit, (4, n): the logarithms, Adam's two moments, and the steps taken."""
        return np.vstack([self.mean, np.zeros((3, len(self.mean)))])

    def stepped(self, state: Floats, likelihood_gradient: Floats) -> Floats:
        """The state after one step uphill (Kingma and Ba 2015)."""
        logs, first, second, steps = state
        away = logs - self.mean
        gradient = likelihood_gradient - (self.freedom + 1) * away / (self.freedom * self.variance + away**2)
        first = first + _FIRST_MOMENT * (gradient - first)
        second = second + _SECOND_MOMENT * (gradient**2 - second)
        size = np.sqrt(second / (1 - (1 - _SECOND_MOMENT) ** (steps + 1))) + 1e-3
        logs = np.clip(logs + self.step * first / size, self.lowest, self.highest)
        return np.array([logs, first, second, steps + 1])
