import cloudpickle
import numpy as np
import pytest
from sklearn.svm import SVC

import hidimo
from hidimo.problems import behaviour_selection, svm_tuning
from hidimo.problems.applications import svm


def clouds(n_classes=5, rows=40):
    rng = np.random.default_rng(0)
    labels = np.tile(np.arange(n_classes), rows)
    return rng.standard_normal((n_classes, 6))[labels] + rng.standard_normal((len(labels), 6)), labels


def test_the_sizes_are_the_papers():
    assert svm_tuning().n_var == 45 and svm_tuning("twenty_classes").n_var == 190
    assert svm_tuning("iris").variable_names[0] == "setosa vs versicolor"


@pytest.mark.parametrize("power", [-7, -2, 3])
def test_a_shared_cost_gives_scikit_learns_multiclass_svm(power):
    problem = svm_tuning(clouds(), shared=True)
    parts, answer = problem.objective.__self__, problem.describe(np.array([power]))
    machine = SVC(kernel="linear", C=2.0**power).fit(parts.features[parts.train], parts.labels[parts.train])
    for name, rows in [("validation_error", parts.validation), ("test_error", parts.test)]:
        assert answer[name] == pytest.approx(1 - machine.score(parts.features[rows], parts.labels[rows]))
    assert problem.n_var == 1 and list(answer["costs"].values()) == [2.0**power] * 10


def test_only_classifiers_with_a_new_cost_are_trained(monkeypatch):
    costs, fit = [], SVC.fit
    monkeypatch.setattr(SVC, "fit", lambda self, *data: costs.append(self.C) or fit(self, *data))
    problem, x = svm_tuning(clouds(), continuous=True), np.zeros(10)
    first = problem.objective(x)
    problem.objective(np.where(np.arange(10) == 3, -1.5, x))
    assert problem.objective(x) == first and costs == [1.0] * 10 + [2**-1.5]


def test_remembered_votes_are_bounded_and_change_no_value(monkeypatch):
    monkeypatch.setattr(svm, "_CACHE_BYTES", 0)
    problem, points = svm_tuning(clouds(2), continuous=True), np.linspace(-12, 4, 40)[:, None]
    errors = [problem.objective(x) for x in points]
    assert len(problem.objective.__self__._votes[0]) <= 32 and len(set(errors)) > 1
    copy = cloudpickle.loads(cloudpickle.dumps(problem.objective))
    assert [copy(x) for x in points[::-1]] == errors[::-1]


def test_the_test_rows_do_not_touch_the_objective():
    features, labels = clouds()
    problem, x = svm_tuning((features, labels)), np.arange(-8.0, 2.0)
    parts = problem.objective.__self__
    assert sorted([*parts.train, *parts.validation, *parts.test]) == list(range(200))
    assert np.bincount(labels[parts.test]).tolist() == [10] * 5
    features[parts.test] *= -50
    before, after = problem.describe(x), svm_tuning((features, labels)).describe(x)
    assert (
        before["validation_error"] == after["validation_error"] and before["test_error"] < after["test_error"]
    )


def test_tuning_a_csv_file_beats_the_best_shared_cost(tmp_path):
    rows = [f"class {label},{','.join(map(str, row))}" for row, label in zip(*clouds(6, 80), strict=True)]
    (tmp_path / "rows.csv").write_text("\n".join(["kind,a,b,c,d,e,f", *rows]))
    problem = svm_tuning(tmp_path / "rows.csv", label="kind")
    result = hidimo.minimize(problem, "multiform", budget=2000)
    assert result.f[0, 0] < min(problem.objective(np.full(15, power)) for power in range(-12, 5))
    assert result.answers[0]["validation_error"] == result.f[0, 0]
    assert result.answers[0]["costs"]["class 0 vs class 2"] == 2 ** result.x[0, 1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: svm_tuning((np.eye(8), [0] * 6 + [1] * 2)), "Class '1' has 2"),
        (lambda: svm_tuning(lowest=3, highest=3), "problem.highest"),
        (lambda: svm_tuning(shared="yes"), "problem.shared"),
        (lambda: behaviour_selection(5, chosen=5), "problem.chosen"),
        (lambda: behaviour_selection(observations=0), "problem.observations"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(hidimo.InputError, match=message):
        make()
