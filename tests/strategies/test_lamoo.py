"""LaMOO: its tree, its rules, the solvers that it wraps, and its records."""

import numpy as np
import pytest

import hidimo
from hidimo.charts import partition, theme
from hidimo.charts.display import to_altair
from hidimo.core.outcome import Outcome
from hidimo.core.space import Space
from hidimo.evaluation.indicators import hypervolume
from hidimo.evaluation.reference import point_from_data
from hidimo.problems import branin_currin, dtlz2, vehicle_safety
from hidimo.solvers import Cmaes, De, Ga, Moead, Nsga2, RandomSearch, Rvea, Spea2
from hidimo.strategies import Lamoo
from hidimo.strategies.lamoo.regions import KERNELS, Boundary, Cell
from hidimo.strategies.lamoo.tree import Tree, better_half
from tests.support import bowls


def tree_of(problem, n, reference, seed=0, kernel="polynomial"):
    x = np.random.default_rng(seed).random((n, problem.n_var))
    return Tree(x, Outcome.of(problem.objective(x)), np.array(reference, float), kernel, 10)


@pytest.mark.parametrize(
    ("dominators", "good"),
    [([0, 0, 0, 0, 0, 1], 5), ([0, 1, 1, 1, 1, 2], 1), ([3, 0, 1, 1, 5, 4], 3), ([0, 7, 7, 7], 1)],
)
def test_the_good_half_keeps_equals_together_and_is_never_all(dominators, good):
    labels = better_half(np.array(dominators))
    assert labels.sum() == good and max(np.array(dominators)[labels]) < min(np.array(dominators)[~labels])


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_boundary_predicts_as_scikit_learn_does(kernel):
    from sklearn.svm import SVC

    x, fresh = np.random.default_rng(0).random((2, 200, 3))
    good, centre = x[:, 0] + x[:, 1] ** 2 < 0.7, x.mean(axis=0)
    machine = SVC(kernel=kernel[:4].replace("line", "linear"), degree=4, coef0=1).fit(x - centre, good)
    boundary = Boundary.fit(kernel, x, np.arange(200), good)
    np.testing.assert_array_equal(boundary.is_good(fresh), machine.predict(fresh - centre))


def test_the_leaves_divide_the_box_and_hold_their_own_samples():
    tree = tree_of(branin_currin(), 150, (100, 10))
    tree.choose("leaf", None)
    leaves = [node for node in tree.root.walk() if not node.children]
    fresh = np.random.default_rng(1).random((500, 2))
    assert len(leaves) > 5 and (sum(leaf.cell.contains(fresh) for leaf in leaves) == 1).all()
    for leaf in leaves:
        np.testing.assert_array_equal(np.flatnonzero(leaf.cell.contains(tree.x)), leaf.rows)
    assert all(len(node.rows) > 10 for node in tree.root.walk() if node.children)


@pytest.mark.parametrize("selection", ["path", "leaf"])
@pytest.mark.parametrize("cp", [0, 30, None, 1e6])
def test_the_choice_follows_the_upper_confidence_bound(selection, cp):
    tree = tree_of(branin_currin(), 120, (100, 10))
    chosen, nodes = tree.choose(selection, cp), {node.name: node for node in tree.root.walk()}
    weight = 0.1 * hypervolume(tree.outcome.f, tree.reference) if cp is None else cp

    def ucb(node):
        n, parent = len(node.rows), len(nodes[node.name.rpartition("/")[0]].rows)
        return hypervolume(tree.outcome.f[node.rows], tree.reference) + 2 * weight * np.sqrt(
            2 * np.log(parent) / n
        )

    assert not chosen.children and chosen.ucb == pytest.approx(ucb(chosen))
    if selection == "leaf":
        assert ucb(chosen) == max(ucb(node) for node in nodes.values() if not node.children)
    else:
        for node in (node for node in nodes.values() if node.children):
            assert chosen.name.startswith(max(node.children, key=ucb).name)


@pytest.mark.parametrize("selection", ["path", "leaf"])
def test_the_good_side_is_taken_while_no_sample_has_any_volume(selection):
    name = tree_of(branin_currin(), 80, (0, 0)).choose(selection, 5.0).name
    assert "good" in name and "bad" not in name


def test_sampling_widens_an_empty_cell_to_its_parent():
    rng = np.random.default_rng(0)
    x = rng.random((50, 2))
    boundary = Boundary.fit("linear", x, np.arange(50), x[:, 0] > 0.5)
    parent = Cell().side(boundary, True)
    drawn = parent.side(boundary, False).sample(lambda n: rng.random((n, 2)), 7)
    assert len(drawn) == 7 and parent.contains(drawn).all()


def test_a_reference_point_from_the_data_lies_just_beyond_their_front():
    np.testing.assert_allclose(point_from_data(np.array([[0.0, 4], [2, 1], [9, 9]])), [2.2, 4.3])
    np.testing.assert_allclose(point_from_data(np.array([[1.0, 1], [3, 1]])), [1.2, 1.1])


def test_the_good_region_of_ten_objective_dtlz2_has_the_most_hypervolume():
    """The paper's check of one split."""
    problem, point, volumes = dtlz2(12, 10), np.full(10, 1.1), []
    for seed in range(20):
        tree, rng = tree_of(problem, 300, point, seed), np.random.default_rng([seed, 1])
        good, bad = tree.split(tree.root)
        cells = good.cell, tree.root.cell, bad.cell
        samples = [cell.sample(lambda n, rng=rng: rng.random((n, 12)), 40) for cell in cells]
        volumes.append([hypervolume(problem.objective(x), point) for x in samples])
    good, whole, bad = np.mean(volumes, axis=0)
    assert good > whole > bad


@pytest.mark.parametrize("problem", [branin_currin(), vehicle_safety()], ids=lambda each: each.name)
@pytest.mark.parametrize("told", [True, False], ids=["given", "from_data"])
def test_it_improves_on_random_search(problem, told):
    strategy = Lamoo(reference_point=problem.reference.point if told else None)
    ours, plain = (hidimo.minimize(problem, each, "random", budget=300) for each in (strategy, "none"))
    assert (
        ours.indicators["log_hypervolume_difference"] < plain.indicators["log_hypervolume_difference"] - 0.2
    )


@pytest.mark.parametrize(
    ("solver", "n_obj"),
    [
        *((each, 2) for each in (RandomSearch(), Cmaes(), Nsga2(10), Spea2(10), Rvea(10), Moead(10), De(10))),
        (Ga(10), 1),
        (Cmaes(diagonal=True), 1),
    ],
    ids=lambda each: type(each).__name__,
)
def test_every_wrapped_solver_proposes_inside_the_leaf_and_makes_progress(solver, n_obj):
    problem = bowls(n_obj, 4)
    result = hidimo.minimize(problem, "lamoo", solver, budget=120)
    values = problem.objective.values(problem.objective.points).sum(axis=1)
    assert np.median(values[-30:]) < np.median(values[:10]) / 3

    tree = tree_of(branin_currin(), 60, (100, 10))
    cell, outcome = tree.split(tree.root)[1].cell, Outcome.of(tree.outcome.f[:, :n_obj])
    working = solver.start(Space.box(2, n_obj), np.random.default_rng(0), 100)
    for count in (1, 25):
        new = working.propose(cell, tree.x, outcome, count)
        assert new.shape == (count, 2) and cell.contains(new).all()
    for known in (1, 2):
        assert working.propose(Cell(), tree.x[:known], outcome[:known], 5).shape == (5, 2)
    assert result.evaluations == 120


def test_a_long_run_bounds_its_tree_and_its_records():
    result = hidimo.minimize(bowls(2, 10_000), Lamoo(batch=60), "nsga2", budget=250)
    tree = result.records["tree"]
    assert list(result.records) == ["tree"] and len(tree) == 4 and tree["chosen"].all()
    assert partition.iterations(result.details.records) == []


def test_a_reference_point_out_of_reach_is_noted():
    result = hidimo.minimize(bowls(2), Lamoo(reference_point=[-1, -1]), "random", budget=20)
    assert "negate them for maximised objectives" in result.notes[0]


@pytest.mark.parametrize(
    ("settings", "solver", "message"),
    [
        ({}, "cso", "propose points in a given region"),
        ({"reference_point": [1]}, None, "one value per objective"),
        ({"reference_point": [1, "far"]}, None, "finite number"),
        ({"kernel": "poly"}, None, "Did you mean 'polynomial'"),
        ({"cp": -1}, None, "strategy.cp"),
    ],
)
def test_refusals(settings, solver, message):
    with pytest.raises(hidimo.InputError, match=message):
        hidimo.minimize(bowls(2), Lamoo(**settings), solver, budget=20)


@pytest.mark.parametrize("selection", ["path", "leaf"])
def test_stored_records_give_back_every_tree(selection, tmp_path):
    problem = bowls(2, 3, maximize=True)
    hidimo.minimize(problem, Lamoo(selection=selection), "random", budget=60, folder=tmp_path, x0=[0, 0, 0])
    records = hidimo.load(tmp_path).details.records
    x, f, position = (np.vstack([row[key] for row in records["samples"]]) for key in ("x", "f", "position"))
    np.testing.assert_allclose(x, problem.objective.points, atol=1e-12)
    np.testing.assert_array_equal(f, problem.objective.values(problem.objective.points))
    assert partition.iterations(records) == list(range(1, 11))
    for iteration in range(1, 11):
        nodes = {row["node"]: row for row in records["tree"] if row["iteration"] == iteration}
        leaves, n = partition.leaves_of(position, nodes, position), nodes["root"]["samples"]
        for name, node in nodes.items():
            assert sum(leaf.startswith(name) for leaf in leaves[:n]) == node["samples"]
            assert not node["chosen"] or (leaves[n : n + 5] == name).all()


@pytest.mark.parametrize(("n_var", "n_obj"), [(1, 1), (2, 2), (5, 3)])
def test_the_chart_covers_the_plane_and_shows_every_sample(n_var, n_obj):
    def objective(x):
        return [np.nan if x[0] > 0.8 else ((x - m / 3) ** 2).sum() for m in range(n_obj)]

    records = hidimo.minimize(
        hidimo.Problem(objective, 0, 1, n_var, n_obj), "lamoo", "random", budget=50
    ).details.records
    spec = partition.partition(records, 6)
    strips, dots = (layer["data"]["values"] for layer in spec["hconcat"][0]["layer"])
    assert sum((each["x2"] - each["x"]) * (each["y2"] - each["y"]) for each in strips) == pytest.approx(1)
    assert len(strips) <= theme.MOST_ROWS and any(each["side"] == "chosen leaf" for each in strips)
    assert len(dots) == 40 and sum(each["role"] == "proposed next" for each in dots) == 5
    assert "hconcat" in to_altair(spec).to_dict(validate=n_var == 2)
    with pytest.raises(hidimo.InputError, match="from 1 to 8"):
        partition.partition(records, 9)
