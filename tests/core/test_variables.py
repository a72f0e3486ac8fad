"""Variables by name, labelled settings, and known designs in every form."""

import numpy as np
import pandas as pd
import pytest

import hidimo
from hidimo import Choice, InputError, Integer, Problem, Real
from hidimo.runtime.initial import InitialDesigns

VARIABLES = {
    "span": Real(8, 14),
    "ribs": Integer(4, 20),
    "alloy": Choice(["al", "ti", "cfrp"]),
    "plies": Choice([8, 2, 4]),
    "skin": Real(1e-4, 1e-2, log=True, size=2),
}
DESIGN = {"skin": [1e-3, 2e-3], "plies": 2, "alloy": "cfrp", "ribs": 5, "span": 9.5}
FLAT = {"skin[1]": 2e-3, "skin[0]": 1e-3} | {
    name: DESIGN[name] for name in ("plies", "alloy", "ribs", "span")
}
X = [9.5, 5, 2, 1, 1e-3, 2e-3]


def simulate(p):
    assert [type(value) for value in p.values()] == [float, int, str, int, np.ndarray]
    return {
        "range": p["span"],
        "mass": p["span"] * len(p["alloy"]),
        "stress": 10 - p["ribs"],
        "steps": p["plies"],
    }


def wing(objective=simulate, variables=VARIABLES):
    names = {"objective_names": ["mass", "range"], "constraint_names": ["stress"]}
    return Problem(objective, variables=variables, maximize={"range": True}, **names)


def test_a_run_speaks_in_names_and_labels_from_end_to_end(tmp_path):
    run = hidimo.minimize(wing(), "none", budget=200, folder=tmp_path)
    for result in (run, hidimo.load(tmp_path)):
        designs = result.designs
        assert result.failures == 0 and list(designs)[4:] == [
            "skin[0]",
            "skin[1]",
            "mass",
            "range",
            "stress",
            "steps",
        ]
        assert (designs.mass == designs.span * designs.alloy.str.len()).all()
        assert (designs.steps == designs.plies).all() and (designs.stress <= 0).all()
        assert set(result.trials.steps) == {2, 4, 8}
    again = InitialDesigns.of(wing(), tmp_path / "designs.csv", None)
    assert (again.x == run.x).all() and (again.values == np.hstack([run.f, run.g])).all()
    assert ">stress<" in run.report().read_text()


def test_trials_are_handed_out_and_taken_back_by_name():
    optimizer = hidimo.Optimizer(wing(None), "none", "random", budget=5)
    (trial,) = optimizer.suggest(1)
    optimizer.observe(trial.id, simulate(trial.params))
    optimizer.add(DESIGN, {"stress": -1, "range": 99, "mass": 0, "steps": 7})
    assert optimizer.result().designs[["alloy", "steps"]].to_numpy().tolist() == [["cfrp", 7]]


def test_a_vectorised_objective_gets_a_first_axis():
    values = wing(lambda p: p).objective(np.array([X, X, X]))
    assert (values["alloy"].tolist(), values["skin"].shape, values["ribs"].dtype.kind) == (
        ["cfrp"] * 3,
        (3, 2),
        "i",
    )


@pytest.mark.parametrize(
    "x0",
    [
        DESIGN,
        [DESIGN],
        FLAT,
        pd.Series(FLAT),
        pd.DataFrame([FLAT]),
        pd.DataFrame([FLAT]).T,
        X,
        np.array(X),
        [9.5, 5, "cfrp", 1, 1e-3, 2e-3],
    ],
)
def test_a_known_design_in_every_form(x0):
    assert InitialDesigns.of(wing(), x0, None).x.tolist() == [X]


def test_known_values_follow_their_labels_and_their_index():
    x0 = pd.DataFrame([FLAT, FLAT | {"span": 12}])
    f0 = pd.DataFrame({"stress": [-1, -2], "range": [3, 4], "mass": [5, 6]})
    for given in ((x0[::-1], f0), (x0[::-1], f0[::-1]), (x0.join(f0)[::-1], None)):
        start = InitialDesigns.of(wing(), *given)
        assert (start.x[:, 0].tolist(), start.values.tolist()) == ([12, 9.5], [[6, 4, -2], [5, 3, -1]])


def test_a_frame_with_other_labels_is_refused():
    with pytest.raises(InputError, match="no column 'span'"):
        InitialDesigns.of(wing(), pd.DataFrame([FLAT]).rename(columns={"span": "width"}), None)


def test_designs_beyond_narrowed_bounds_are_left_out_with_a_note():
    x0 = [DESIGN, DESIGN | {"span": 20}, DESIGN | {"alloy": "oak"}]
    result = hidimo.minimize(wing(), "none", budget=1, x0=x0)
    assert result.points().tolist() == [X]
    assert "Left out 2 of the 3 designs of x0" in result.summary()
    with pytest.raises(InputError, match="'oak' is no option of alloy"):
        hidimo.minimize(wing(), "none", budget=1, x0=x0[2])


def test_settings_with_labels_are_read_by_label():
    lower, upper = pd.Series({"chord": 1, "span": 8}), {"span": 14, "chord": 2}
    problem = Problem(None, lower, upper, variable_names=["span", "chord"], kind={"chord": "integer"})
    assert (problem.lower.tolist(), problem.upper.tolist(), problem.discrete.tolist()) == (
        [8, 1],
        [14, 2],
        [False, True],
    )
    assert Problem(None, lower, upper).upper.tolist() == [2, 14]
    with pytest.raises(InputError, match="Did you mean 'span'"):
        Problem(None, lower, {"spam": 14, "chord": 2})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"variables": {"a": (0, 1)}}, "must be a Real"),
        ({"variables": {"a": Real(2, 1)}}, r"\(a\).*lower must not"),
        ({"variables": {"a": Real([0, 0, 0], 1, size=2)}}, "lists of 2"),
        ({"variables": {"a": {"lower": 0, "uper": 1}}}, "Did you mean 'upper'"),
        ({"variables": {False: Real(0, 1)}}, "quotes"),
        ({"variables": VARIABLES, "lower": 0}, "only one"),
        ({"variables": VARIABLES, "n_con": 1, "n_eq": 2}, "Raise n_con"),
        ({"variables": VARIABLES, "objective_names": ["a"], "constraint_names": ["a"]}, "'a' 2 times"),
    ],
)
def test_a_wrong_description_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(**arguments)


def test_pymoo_choices_arrive_as_their_options():
    from pymoo.core import variable
    from pymoo.core.problem import ElementwiseProblem

    class Plate(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = x["depth"] * {"tin": 7.3, "oak": 0.7, "lead": 11}[x["material"]]

    given = {
        "depth": variable.Real(bounds=(1, 2)),
        "material": variable.Choice(options=["tin", "oak", "lead"]),
    }
    result = hidimo.minimize(Plate(vars=given, n_obj=1), "none", "random", budget=30)
    assert result.designs.material[0] == "oak" and result.failures == 0


def test_a_reference_point_is_read_by_label():
    result = hidimo.minimize(
        wing(), "none", "random", budget=9, reference_point=pd.Series({"range": 1, "mass": 99})
    )
    assert result.reference_point.tolist() == [99, 1]


def test_a_notebook_saves_a_design_with_its_options(tmp_path):
    from hidimo.notebook.designs import design_of

    result = hidimo.minimize(wing(), "none", budget=1, x0=DESIGN)
    assert InitialDesigns.of(wing(), design_of(result, 0, "").save(tmp_path), None).x.tolist() == [X]
