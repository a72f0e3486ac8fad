"""The SMOP and LSMOP families."""

import json

import moocore
import numpy as np
import pytest

import hidimo
from hidimo.problems import lsmop, smop
from tests.support import FIXTURES

# Values computed by PlatEMO's objective code (Tian, Cheng, Zhang and Jin, IEEE CIM 12(4), 2017).
PLATEMO = json.loads((FIXTURES / "platemo_values.json").read_text())
NAMES = [f"smop{k}" for k in range(1, 9)] + [f"lsmop{k}" for k in range(1, 10)]


def build(name, *sizes, **settings):
    return (lsmop if name[0] == "l" else smop)(int(name[-1]), *sizes, **settings)


@pytest.mark.parametrize("name", NAMES)
def test_values_agree_with_platemo(name):
    records = [record for record in PLATEMO if record["problem"] == name]
    assert len(records) == 3
    for record in records:
        f = build(name, record["n_var"], record["n_obj"]).objective(np.array([record["x"]]))
        np.testing.assert_allclose(f[0], record["f"], rtol=1e-10)


@pytest.mark.parametrize("name", NAMES)
def test_a_row_has_the_same_bits_in_any_batch(name):
    problem, rng = build(name, 211, 3), np.random.default_rng(0)
    x = rng.uniform(problem.lower, problem.upper, (9, 211)) * (rng.random((9, 211)) < 0.6)
    np.testing.assert_array_equal(
        problem.objective(x), np.vstack([problem.objective(row[None]) for row in x])
    )


@pytest.mark.parametrize("n_obj", [2, 3, 4])
@pytest.mark.parametrize("number", [1, 2, 3, 4, 5, 6, 7])
def test_sparse_optima_lie_on_the_reference_front(number, n_obj):
    problem, x = smop(number, 99 + n_obj, n_obj), np.zeros((20, 99 + n_obj))
    x[:, : n_obj - 1] = np.random.default_rng(0).random((20, n_obj - 1))
    x[:, n_obj - 1 : n_obj + 9] = np.pi / 3
    gap = moocore.igd(problem.reference.front(), ref=problem.objective(x))
    assert gap < {2: 5e-4, 3: 0.012, 4: 0.03}[n_obj]  # the spacing of the reference points


@pytest.mark.parametrize("number", [1, 5, 9])
def test_linked_optima_lie_on_the_reference_front(number):
    problem, t = lsmop(number, 100), np.arange(1, 101) / 100
    position = np.array([[0.1], [0.2], [0.7], [0.8]])
    x = 10 * position / (1 + (t if number < 5 else np.cos(np.pi / 2 * t)))
    x[:, :1] = position
    assert moocore.igd(problem.reference.front(), ref=problem.objective(x)) < 1e-3


@pytest.mark.parametrize("name", ["smop7", "lsmop3"])
def test_shuffling_only_moves_the_variables(name):
    from hidimo.problems.benchmarks.subspace import instance_rng

    plain, mixed = build(name, 60), build(name, 60, shuffle=True, seed=3)
    x = np.random.default_rng(0).uniform(plain.lower, plain.upper, (5, 60))
    back = instance_rng(3).permutation(60).argsort()
    np.testing.assert_array_equal(mixed.objective(x[:, back]), plain.objective(x))
    np.testing.assert_array_equal(mixed.upper, plain.upper[back])
    assert not np.array_equal(build(name, 60, shuffle=True, seed=4).objective(x), mixed.objective(x))


@pytest.mark.parametrize(
    ("family", "settings", "cause"),
    [
        (smop, {"number": 9}, "from 1 to 8"),
        (smop, {"sparsity": 0}, "sparsity"),
        (smop, {"sparsity": 1}, "sparsity"),
        (smop, {"n_obj": 1}, "n_obj"),
        (lsmop, {"number": 10}, "from 1 to 9"),
        (lsmop, {"n_var": 18}, "at least 19"),
        (lsmop, {"n_var": 26, "n_obj": 3}, "at least 27"),
    ],
)
def test_bad_settings_are_named(family, settings, cause):
    with pytest.raises(hidimo.InputError, match=cause):
        family(**settings)
