"""The interactive method, in Python and at the prompt."""

import io

import numpy as np
import pytest

import hidimo
from hidimo.cli import interact
from hidimo.problems import anova_benchmark
from tests.anova_cases import WALK


def test_the_walk_through_reaches_the_exact_achievement_values():
    session = hidimo.Interactive(
        hidimo.analyze(anova_benchmark(2), budget=104), solve_on="function", calls=500
    )
    for wish, exact, published, accepted in WALK:
        reached = session.propose(wish).achievement
        assert reached == pytest.approx(exact, abs=1e-3) and reached <= np.subtract(published, wish).max()
        if accepted:
            session.accept()
    before, decision = session.evaluations, session.finish()
    assert session.finish() is decision and session.evaluations == before + 1
    np.testing.assert_array_equal(anova_benchmark(2).objective(decision.x[None])[0], decision.f)
    assert decision.epsilon == np.abs(decision.f - decision.predicted).max() < 0.05


def test_wishes_respect_signs_weights_kinds_and_constraints():
    def objective(x):
        return [x[0], x[0], (x[1] - 2.8) ** 2 + x[2]], [0.25 - x[2], 0.8 - x[3]]

    names = {"objective_names": ["gain", "cost", "noise"], "kind": ["real", "integer", "real", "real"]}
    problem = hidimo.Problem(objective, 0, [4, 5, 1, 1], n_con=2, maximize=[True, False, False], **names)
    session = hidimo.Interactive(hidimo.analyze(problem, budget=60), weights={"gain": 3}, calls=200)
    with pytest.raises(hidimo.OrderError, match="propose first"):
        session.accept()
    with pytest.raises(hidimo.InputError, match="each of gain, cost"):
        session.propose([1])
    assert session.propose({"cost": 0, "gain": 4}).f == pytest.approx({"gain": 3, "cost": 3})
    session.accept()
    session.back()
    session.accept()
    with pytest.raises(hidimo.OrderError, match="Block 2 of 2"):
        session.finish()
    assert session.propose(0).x == pytest.approx({"x1": 3, "x2": 0.25})
    session.accept()
    assert (session.finish().g <= 0).all() and session.finish().epsilon < 1e-6 and session.evaluations == 1


def test_the_terminal_prompt(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdin", io.StringIO("a\nhello\n1 2\n7, 5, 3\na\n1 5\na\n"))
    assert interact.main(["problem=anova1"]) == 0
    shown = capsys.readouterr().out
    assert "nothing to accept" in shown and "each of f1, f2, f3" in shown and "Block 2 of 2" in shown
    assert "closest: f4 = 0.5" in shown and "evaluated: f1 = 4.2" in shown and "ε = " in shown
    monkeypatch.setattr("sys.stdin", io.StringIO(""))
    assert interact.main(["problem=anova1"]) == 1
