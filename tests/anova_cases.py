"""Problems of known structure and reference values, for the tests and benchmarks of ANOVA-MOP."""

import numpy as np

import hidimo

ISHIGAMI_TOTALS = [0.557589, 0.442411, 0.243684]
EXAMPLE9_TOTALS = [0.826211, 0.174023]

# The paper's dialogue on benchmark 2: wish, exact achievement, the paper's result, and whether accepted.
WALK = [
    ((7, 5, 3), -2.7132, (4.5308, 1.0639, 1.0921), False),
    ((2, 1.0639, 1.0921), 0.5430, (2.0458, 2.0461, 2.0749), True),
    ((4, 2.5, 6), -1.8209, (2.0708, 2.0708, 2.0700), True),
    ((5, 6), -3.4145, (2.0553, 2.0940), False),
    ((1, 5), -0.4510, (1.0735, 4.5764), True),
    ((2, 6), -2.8011, (1.1332, 4.1547), False),
    ((1.1332, 3), -0.2154, (2.2508, 3.7472), True),
]


def block(objectives, variables):
    return frozenset([*(f"f{m}" for m in objectives), *(f"x{j}" for j in variables)])


INTENDED = {
    1: {block((1, 2, 3), (1, 2, 3)), block((4, 5), (4, 5))},
    2: {
        *(block(same, same) for same in ((1, 2, 3), (4, 5, 6), (7, 8))),
        block((9, 10), (9, 10, 11, 12)),
    },
}


def found(analysis):
    return {frozenset([*row.objectives, *row.variables]) for row in analysis.blocks.itertuples()}


def ishigami():
    def objective(x):
        return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2

    return hidimo.Problem(objective, -np.pi, np.pi, 3, vectorized=True, name="ishigami")


def tangled(seed):
    """Three weakly linked blocks in which some variables act only together, and five idle variables."""
    rng = np.random.default_rng([seed, 1])
    order, shift = rng.permutation(15), rng.uniform(-0.3, 0.3, 15)

    def objective(x):
        a, b, c, d, e, f, g, h, i, j = (x[:, order] - shift).T[:10]
        own = np.column_stack(
            [
                a * b + c**2,
                np.sin(2 * (a + c)) + b / 2,
                d * e * f,
                np.exp(d * e) - f,
                (g - h) ** 2 + i * j,
                np.sqrt(1 + (g + i) ** 2 + (h - j) ** 2),
            ]
        )
        return own + 0.01 * np.roll(own, 2, axis=1)

    intended = {block((0, 1), order[:3]), block((2, 3), order[3:6]), block((4, 5), order[6:10])}
    return hidimo.Problem(objective, -1, 1, 15, 6, vectorized=True), intended


def needles(n_var, seed, faint=0.0):
    """Two objectives of 10 variables each, hidden at random: bowls, waves, slopes and pure interactions."""
    rng = np.random.default_rng([seed, 2])
    active, shift = rng.choice(n_var, 20, replace=False), rng.uniform(-0.3, 0.3, 20)
    weights = faint * rng.standard_normal((2, n_var))

    def objective(x):
        z = (x[:, active] - shift).reshape(-1, 2, 10)
        own = (z[..., :3] ** 2).sum(axis=2) + np.sin(3 * z[..., 3]) / 2 + (z[..., 4] - z[..., 5]) / 2
        own += z[..., 6] * z[..., 7] + np.exp(z[..., 8] * z[..., 9])
        return own + np.einsum("ij,mj->im", x, weights) if faint else own

    return hidimo.Problem(objective, -1, 1, n_var, 2, vectorized=True), {f"x{j}" for j in active}
