"""How well the trials alone tell which variables matter. `python -m tests.benchmarks.importance`."""

import time

import numpy as np

import hidimo
from hidimo.reports.importance import ranking

METHODS = [("none", "random"), ("none", "de"), ("none", "ga"), ("remo", "ga")]
SIZES = [(20, 60), (200, 300), (2000, 1000), (10_000, 3000)]


def three_matter(n_var, seed):
    chosen = np.random.default_rng(seed).choice(n_var, 3, replace=False)

    def objective(x):
        a, b, c = x[:, chosen].T
        return (a - 0.3) ** 2 + np.abs(b + 0.4) + np.exp(c) / 2 + 0.3 * a * b

    return hidimo.Problem(objective, -1, 1, n_var, vectorized=True), set(chosen.tolist())


def thirty_matter(n_var, seed):
    return hidimo.problems.zdt_epsilon(1, n_var), set(range(30))


def main():
    print("| variables | trials | method | found | wrongly named | slowest, s |")
    cases = [(three_matter, size, METHODS) for size in SIZES]
    for make, (n_var, budget), methods in [
        *cases,
        (thirty_matter, SIZES[-1], [("remo", "nsga2"), ("none", "nsga2")]),
    ]:
        for strategy, solver in methods:
            right = wrong = slowest = 0
            for seed in range(5):
                problem, chosen = make(n_var, seed)
                result = hidimo.minimize(problem, strategy, solver, budget=budget, seed=seed)
                began = time.process_time()
                named = set(ranking(result).shares)
                slowest = max(slowest, time.process_time() - began)
                right, wrong = right + len(named & chosen), wrong + len(named - chosen)
            found = f"{right} of {5 * len(chosen)}"
            print(f"| {n_var:,} | {budget:,} | {strategy} + {solver} | {found} | {wrong} | {slowest:.2f} |")


if __name__ == "__main__":
    main()
