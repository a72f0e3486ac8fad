"""Generated problems."""

import numpy as np
import pytest

import hidimo
from hidimo.problems import generated

RNG = np.random.default_rng(0)
TURN, CENTRE = np.linalg.qr(RNG.standard_normal((12, 12)))[0], RNG.uniform(-0.5, 0.5, 12)


@pytest.mark.parametrize("seed", range(8))
def test_a_generated_problem_follows_its_seed_and_nothing_beats_its_front(seed):
    first, again = generated(seed, n_var=100, hazard="none"), generated(seed, n_var=100, hazard="none")
    x = np.random.default_rng(0).uniform(first.lower, first.upper, (50, 100))
    x = np.where(first.discrete, x.round(), x)
    np.testing.assert_array_equal(first.objective(x)[7:9], again.objective(x[7:9]))
    assert first.objective.excess(x).min() >= 0
    if first.n_obj > 1:
        assert not (first.objective(x)[:, None] < first.reference.front).all(axis=2).any()


def test_traits_can_be_given_and_impossible_ones_are_refused():
    traits = generated(5, structure="blocks", n_obj=4, hazard="noise").objective.traits
    assert (traits.structure, traits.n_obj, traits.hazard) == ("blocks", 4, "noise")
    for wrong, name in (
        ({"structure": "bits", "n_obj": 3}, "n_obj"),
        ({"front": "wavy"}, "front"),
        ({"n_var": 5}, "n_var"),
    ):
        with pytest.raises(hidimo.InputError, match=name):
            generated(**wrong)
