"""Small problems and helpers that many tests share."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

import hidimo

ROOT = Path(__file__).parent.parent
FIXTURES = ROOT / "tests" / "fixtures"


class Bowls:
    """One bowl per objective, each with its lowest point off centre. Keeps every point that it is given."""

    def __init__(self, n_obj=1):
        self.n_obj, self.seen = n_obj, []

    def values(self, x):
        centre = 0.3 * np.cos(np.arange(x.shape[1]))
        return np.column_stack([((x - centre - 0.2 * m) ** 2).sum(axis=1) for m in range(self.n_obj)])

    def __call__(self, x):
        self.seen.append(x.copy())
        return self.values(x)

    @property
    def points(self):
        return np.vstack(self.seen)


def bowls(n_obj=1, n_var=8, **settings):
    return hidimo.Problem(Bowls(n_obj), -1, 2, n_var, n_obj, vectorized=True, **settings)


def cli(*arguments, cwd):
    command = [sys.executable, "-m", "hidimo", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=300)


def gone(pid):
    for _ in range(200):
        try:
            if psutil.Process(pid).status() == psutil.STATUS_ZOMBIE:
                return True
        except psutil.NoSuchProcess:
            return True
        time.sleep(0.05)
    return False
