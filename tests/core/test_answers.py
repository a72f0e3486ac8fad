"""Answers are read by name wherever they have names, and a missing value is one failed evaluation."""

from collections import namedtuple
from dataclasses import make_dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hidimo import InputError, Problem
from hidimo.core.measurements import Measurements, outcome_of

NAMED = Problem(None, 0, 1, 1, objective_names=["mass", "drag"], constraint_names=["stress"])
ONE = Problem(None, 0, 1, 1)
ANSWER = {"stress": -3, "drag": 2, "mass": 1}
FRAME = pd.DataFrame([ANSWER, {"stress": -6, "drag": 5, "mass": 4}])


@pytest.mark.parametrize(
    "answer",
    [
        ANSWER,
        {"Stress": -3, "DRAG": 2, "mass": np.float32(1)},
        {"g": [-3], "f": [1, 2]},
        pd.Series(ANSWER),
        FRAME[:1],
        namedtuple("Answer", ANSWER)(**ANSWER),
        make_dataclass("Answer", ANSWER)(**ANSWER),
        (pd.Series({"drag": 2, "mass": 1}), -3),
        ({"drag": 2, "mass": 1}, {"stress": -3}),
        (namedtuple("Pair", "drag mass")(2, 1), [-3]),
        namedtuple("Pair", "f g")([1, 2], -3),
    ],
)
def test_one_answer_by_name(answer):
    assert Measurements.of(NAMED, answer, None).values.tolist() == [[1, 2, -3]]


@pytest.mark.parametrize(
    "answer",
    [
        FRAME,
        FRAME.to_dict("list"),
        FRAME.to_dict("records"),
        FRAME.to_records(index=False),
        [row for _, row in FRAME.iterrows()],
        (FRAME[["drag", "mass"]], FRAME["stress"]),
        (FRAME[["drag", "mass"]].to_dict("records"), [-3, -6]),
    ],
)
def test_many_answers_by_name(answer):
    assert Measurements.of(NAMED, answer, 2).values.tolist() == [[1, 2, -3], [4, 5, -6]]


@pytest.mark.parametrize(
    ("answer", "count", "message"),
    [
        ({"mas": 1, "drag": 2, "stress": 0}, None, "no 'mass'"),
        (FRAME.rename(columns={"mass": "weight"}), 2, "no 'mass'"),
        ((FRAME[["drag", "mass"]].set_axis(["a", "b"], axis=1), [0, 0]), 2, "no 'mass'"),
        (FRAME[::-1], 2, "shuffled"),
    ],
)
def test_labels_that_do_not_fit_are_refused(answer, count, message):
    with pytest.raises(InputError, match=message):
        Measurements.of(NAMED, answer, count)


def test_labels_mean_nothing_where_the_problem_has_no_names():
    problem = Problem(None, 0, 1, 1, 2)
    assert Measurements.of(problem, FRAME[["drag", "mass"]], 2).values.tolist() == [[2, 1], [5, 4]]


def test_other_keys_are_plain_outputs():
    extra = {"steps": np.int64(31), "case": Path("run7"), "curve": np.array([1, np.nan])}
    assert Measurements.of(NAMED, ANSWER | extra, None).outputs == {
        0: {"steps": 31, "case": "run7", "curve": [1, None]}
    }
    columns = FRAME.to_dict("list") | {"steps": np.array([3, 4]), "solver": "v2"}
    assert Measurements.of(NAMED, columns, 2).outputs[1] == {"steps": 4, "solver": "v2"}


@pytest.mark.parametrize(
    "bad",
    [np.ma.masked, None, pd.NA, 1j, np.complex128(2 + 1j), [], np.empty(0), "", {}, [None], [np.ma.masked]],
)
def test_a_missing_value_is_one_failed_evaluation(bad):
    assert list(Measurements.of(ONE, bad, None).errors) == [0]
    assert list(
        Measurements.of(NAMED, ANSWER | {"mass": bad if np.ndim(bad) == 0 else None}, None).errors
    ) == [0]
    measured = Measurements.of(ONE, [[1.0], bad, [3.0]], 3)
    assert (list(measured.errors), measured.values[[0, 2], 0].tolist()) == ([1], [1, 3])


@pytest.mark.parametrize(
    "batch", [np.ma.masked_equal([1, 0, 3], 0), np.array([1, 1j, 3]), pd.Series([1, None, 3], dtype="Int64")]
)
def test_one_row_of_an_array_fails_alone(batch):
    measured = Measurements.of(ONE, batch, 3)
    assert (list(measured.errors), measured.values[[0, 2], 0].tolist()) == ([1], [1, 3])


def test_a_dict_without_the_objectives_fails_and_keeps_its_outputs():
    measured = Measurements.of(NAMED, {"log": "diverged"}, None)
    assert "no 'mass'" in measured.errors[0] and measured.outputs == {0: {"log": "diverged"}}


def test_a_tensor_that_needs_gradients_is_a_number():
    torch = pytest.importorskip("torch")
    two = torch.tensor(2.0, requires_grad=True) * 1
    assert Measurements.of(ONE, two, None).values.tolist() == [[2]]
    assert Measurements.of(NAMED, ([two, two], two[None]), None).values.tolist() == [[2, 2, 2]]
    assert Measurements.of(NAMED, ANSWER | {"mass": two, "loss": two}, None).outputs == {0: {"loss": 2}}


@pytest.mark.parametrize(
    "answer", [(None, 0.5), {"stress": 0.5}, {"mass": None, "drag": None, "stress": 0.5}]
)
def test_a_skipped_design_keeps_its_constraints(answer):
    measured = Measurements.of(NAMED, answer, None)
    assert not measured.errors and outcome_of(NAMED, measured.values).violation.tolist() == [0.5]


def test_nan_is_a_failure_even_where_the_design_is_infeasible():
    assert Measurements.of(NAMED, ([np.nan, 1.0], 0.5), None).errors


def test_a_feasible_design_without_objectives_has_failed():
    assert Measurements.of(NAMED, (None, -1), None).errors
