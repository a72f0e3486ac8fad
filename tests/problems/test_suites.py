"""The adapters give what their suites give, in this process and in others."""

import pickle

import numpy as np
import pytest

import hidimo
from hidimo import problems


def test_coco_gives_its_own_values_and_rounds_them_on_request():
    import cocoex

    suite, x = cocoex.Suite("bbob-largescale", "instances:2", "dimensions:20 function_indices:8"), np.ones(20)
    assert problems.coco(8, 20, instance=2).objective(x) == [suite[0](x)]
    assert problems.coco(8, 20, instance=2, digits=3).objective(x) == [float(f"{suite[0](x):.3g}")]


def test_bocode_changes_the_sign_and_keeps_the_constraints():
    import bocode
    import torch

    problem = problems.bocode("WeldedBeam")
    x = (problem.lower + problem.upper) / 2
    (f, g), (gains, own) = problem.objective(x), bocode.WeldedBeam().evaluate(torch.tensor(x[None]))
    assert (f == -gains.numpy()[0]).all() and (g == own.numpy()[0]).all()


def test_a_policy_is_deterministic_unless_its_start_is_random_and_survives_pickling():
    fixed, noisy = (problems.gymnasium("Pendulum-v1", 20, random_start=each) for each in (False, True))
    x = np.array([0.5, -0.2, 0.1])
    assert fixed.objective(x) == pickle.loads(pickle.dumps(fixed.objective))(x) != fixed.objective(-x)
    assert noisy.objective(x) != noisy.objective(x)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: problems.coco(n_var=50), "one of 20, 40"),
        (lambda: problems.coco(25), "from 1 to 24"),
        (lambda: problems.bocode("Rovr"), "Rover"),
        (lambda: problems.gymnasium("CartPole-v1"), "vectors of reals"),
    ],
)
def test_bad_settings_are_named(build, message):
    with pytest.raises(hidimo.InputError, match=message):
        build()
