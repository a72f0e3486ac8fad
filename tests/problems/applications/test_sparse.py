"""The eight sparse applications, each against a plain statement of its definition, and their files."""

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from sklearn.svm import SVC

import hidimo
from hidimo import problems
from hidimo.core.errors import InputError
from hidimo.problems.applications.basket_generator import generated_baskets
from hidimo.problems.applications.data import labelled
from hidimo.problems.applications.hyperplane import separate

SMALL = {
    "feature_selection": {},
    "instance_selection": {},
    "sparse_network": {"hidden": 3},
    "community_detection": {"n_var": 60},
    "critical_nodes": {"n_var": 60},
    "signal_reconstruction": {"n_var": 150},
    "pattern_mining": {"n_var": 12},
    "portfolio": {"n_var": 150},
}


@pytest.fixture
def save(tmp_path):
    def saved(content):
        (path := tmp_path / "data.csv").write_text(content, encoding="utf-8")
        return path

    return saved


def points(problem, count=12):
    """From no variable in use to all of them."""
    rng = np.random.default_rng(1)
    values = np.where(problem.binary, 1.0, rng.uniform(problem.lower, problem.upper, (count, problem.n_var)))
    return np.where(rng.random(values.shape) < np.linspace(0, 1, count)[:, None] ** 2, values, 0.0)


def samples(rows, columns, classes):
    rng = np.random.default_rng(0)
    labels = np.arange(rows) % classes
    return rng.normal(size=(rows, columns)) + rng.normal(size=(classes, columns))[labels], labels


def min_max(features):
    return (features - features.min(axis=0)) / np.ptp(features, axis=0)


def random_graph(n=40):
    upper = np.triu(np.random.default_rng(0).random((n, n)) < 0.06, 1) | np.eye(n, k=1, dtype=bool)
    return (upper | upper.T).astype(float)


@pytest.mark.parametrize("name", SMALL)
def test_a_point_has_the_same_values_alone_in_a_batch_and_in_a_worker(name):
    problem = getattr(problems, name)(**SMALL[name])
    x = points(problem)
    untouched, together = x.copy(), problem.objective(x)
    copy = cloudpickle.loads(cloudpickle.dumps(problem))
    assert np.isfinite(together).all()
    assert (np.vstack([copy.objective(row[None]) for row in x]) == together).all()
    assert (x == untouched).all()


@pytest.mark.parametrize("name", SMALL)
def test_a_run_gives_an_answer_for_each_design(name):
    result = hidimo.minimize(getattr(problems, name)(**SMALL[name]), strategy="none", budget=120, seed=0)
    assert result.failures == 0
    assert len(result.answers) == len(result.f)
    assert "np." not in repr(result.answers)  # plain values only


@pytest.mark.parametrize("name", [name for name in SMALL if "n_var" in SMALL[name]])
def test_the_seed_decides_a_generated_instance(name):
    first, again, other = (getattr(problems, name)(**SMALL[name], seed=seed) for seed in (1, 1, 2))
    x = points(first)
    assert (first.objective(x) == again.objective(x)).all()
    assert (first.objective(x) != other.objective(x)).any()


@pytest.mark.parametrize(
    ("validation", "rows"), [("holdout", 61), ("leave_one_out", 61), ("leave_one_out", 300)]
)
def test_feature_selection_is_a_vote_of_three_with_ties_to_the_first(validation, rows):
    rng = np.random.default_rng(0)
    features, labels = rng.integers(0, 5, (rows, 11)), rng.integers(0, 3, rows)  # many equal distances
    problem = problems.feature_selection((features, labels), validation=validation)
    x, cut = points(problem), int(np.ceil(0.8 * rows))
    for mask, f in zip(x == 1, problem.objective(x), strict=True):
        distances = ((features[:, None, mask] - features[:, mask]) ** 2).sum(axis=2) + 1e9 * np.eye(rows)
        distances, truth = (
            (distances[cut:, :cut], labels[cut:]) if validation == "holdout" else (distances, labels)
        )
        verdicts = [np.bincount(labels[row.argsort(kind="stable")[:3]]).argmax() for row in distances]
        assert f.tolist() == [mask.mean(), np.mean(verdicts != truth)]


def test_feature_selection_names_the_column_that_matters():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.random((60, 6)), columns=list("abcdef")).assign(sick=["no", "yes"] * 30, id="p")
    frame["d"] += 3 * (frame["sick"] == "yes")
    problem = problems.feature_selection(frame, label="sick", ignore="id")
    result = hidimo.minimize(problem, strategy="none", budget=400, seed=0)
    assert {"features": ["d"], "accuracy": 1.0} in result.answers


@pytest.mark.parametrize(("rows", "columns"), [(2, 2), (7, 2), (200, 5), (12, 90)])
@pytest.mark.parametrize("penalty", [0.01, 1.0, 100.0])
def test_the_plane_is_that_of_libsvm(rows, columns, penalty):
    features, labels = samples(rows, columns, 2)
    features = min_max(features)
    weights, intercept = separate(features, labels == 1, penalty)
    machine = SVC(kernel="linear", C=penalty, tol=1e-7).fit(features, labels)
    np.testing.assert_allclose(features @ weights + intercept, machine.decision_function(features), atol=2e-3)


def test_instance_selection_scores_the_rows_left_out():
    features, labels = samples(90, 3, 2)
    problem, scaled = problems.instance_selection((features, labels)), min_max(features)
    x = points(problem)
    f = problem.objective(x)
    assert f[[0, -1]].tolist() == [[0, 1], [1, 0]]
    assert problem.objective((labels == 0)[None] * 1.0)[0, 1] == 1
    for mask, error in zip(x[3:-1] == 1, f[3:-1, 1], strict=True):
        machine = SVC(kernel="linear", tol=1e-7).fit(scaled[mask], labels[mask])
        assert error == pytest.approx(1 - machine.score(scaled[~mask], labels[~mask]))


def test_instance_selection_takes_more_than_two_classes():
    problem = problems.instance_selection("wine")
    assert problem.describe(np.arange(problem.n_var) % 2)["accuracy"] > 0.9


@pytest.mark.parametrize("classes", [2, 3])
def test_the_network_takes_one_step_down_the_gradient(classes):
    features, labels = samples(50, 4, classes)
    problem = problems.sparse_network((features, labels), hidden=3)
    inputs, truth = ((features - features.mean(axis=0)) / features.std(axis=0, ddof=1))[:40], labels[:40]
    targets = np.eye(classes)[truth][:, : 1 if classes == 2 else classes]

    def outputs(weights):
        first, second = weights[:15].reshape(3, 5), weights[15:].reshape(-1, 4)
        return 1 / (
            1 + np.exp(-np.tanh(inputs @ first[:, 1:].T + first[:, 0]) @ second[:, 1:].T - second[:, 0])
        )

    for x in points(problem)[1:]:
        nudges = x + 1e-30j * np.eye(len(x))  # a complex step gives the derivative to full precision
        stepped = x - [((outputs(nudged) - targets) ** 2).sum().imag * 1e30 / 80 for nudged in nudges]
        answer = problem.describe(x)
        found = np.array([answer["weights"].get(name, 0) for name in problem.variable_names])
        np.testing.assert_allclose(found, stepped, atol=1e-12)
        verdicts = outputs(found)[:, 0] < 0.5 if classes == 2 else outputs(found).argmax(axis=1)
        assert problem.objective(x[None])[0].tolist() == [np.mean(found != 0), np.mean(verdicts != truth)]


def test_communities_follow_the_resistance_distance():
    adjacency = random_graph()
    problem, n, ends = problems.community_detection(adjacency), len(adjacency), adjacency.sum()
    inverse = np.linalg.pinv(np.diag(adjacency.sum(axis=0)) - adjacency)
    resistance = (inverse.diagonal()[:, None] + inverse.diagonal() - 2 * inverse).round(9)
    for x in points(problem):
        joined = resistance[:, x == 1].argmin(axis=1) if x.any() else np.zeros(n)
        groups = [joined == label for label in set(joined)]
        inside = sum(adjacency[group][:, group].sum() / group.sum() for group in groups)
        cut = sum(adjacency[group][:, ~group].sum() / group.sum() for group in groups)
        expected = [(2 * (n - len(groups)) - inside) / (2 * (n - 1) - ends / n), cut / ends]
        np.testing.assert_allclose(problem.objective(x[None])[0], expected, atol=1e-12)


def test_a_part_without_a_centre_is_a_community_of_its_own():
    problem = problems.community_detection([("a", "b"), ("b", "c"), ("c", "d"), ("x", "y")])
    answer = problem.describe(np.array([1, 0, 0, 1, 0, 0]))
    assert answer == {"count": 3, "centres": ["a", "d"], "communities": [["a", "b"], ["c", "d"], ["x", "y"]]}


def test_critical_nodes_counts_the_pairs_still_connected():
    adjacency = random_graph()
    problem = problems.critical_nodes(sparse.csr_array(adjacency))
    for x in points(problem)[:-1]:
        sizes = np.bincount(connected_components(adjacency[x == 0][:, x == 0])[1])
        assert problem.objective(x[None])[0].tolist() == [x.mean(), sizes @ (sizes - 1) / (40 * 39)]


@pytest.mark.parametrize(
    ("content", "nodes"),
    [
        ("Friends\nWeight;Target;Source\n1,5;Bo Li;Al\n2;Cy;Bo Li\n", ["Al", "Bo Li", "Cy"]),
        ("Al Bo\nBo Cy\nCy Bo\n", ["Al", "Bo", "Cy"]),
        ("node1,node2\nnode2,node3\n", ["node1", "node2", "node3"]),
        ("a,b\n10,9\n9,2\n", [2, 9, 10]),
        ("% comment\n1.0e+00\t2.0e+00\n2 3\n", [1, 2, 3]),
        ("# nodes 4 edges 2\n0 1\n1 2\n", [0, 1, 2, 3]),
        ("0,1\n1,2\n7,7\n", [0, 1, 2, 7]),
    ],
)
def test_edge_lists_keep_their_nodes(save, content, nodes):
    problem = problems.critical_nodes(save(content))
    assert problem.variable_names == [str(node) for node in nodes]
    answer = problem.describe(np.arange(len(nodes)) == 1)
    assert (answer["remove"], answer["largest_component"]) == ([nodes[1]], 1)


def test_a_frame_of_edges_is_not_taken_for_a_matrix():
    frame = pd.DataFrame({"weight": [0.5, 2, 3], "source": [1, 2, 3], "target": [2, 3, 4]})
    for data in (frame, [(1, 2, 9), (2, 3, 9), (3, 4, 9)]):
        assert problems.critical_nodes(data).variable_names == ["1", "2", "3", "4"]


def test_the_signal_is_scored_by_its_residual(save):
    rng = np.random.default_rng(0)
    matrix, signal = rng.normal(size=(40, 130)), np.r_[3.0, -1.0, np.zeros(128)]
    problem = problems.signal_reconstruction((matrix, matrix @ signal))
    x = np.vstack([points(problem), signal])
    residuals = np.linalg.norm((x - signal) @ matrix.T, axis=1) / np.linalg.norm(matrix @ signal)
    np.testing.assert_allclose(problem.objective(x), np.c_[(x != 0).mean(axis=1), residuals], atol=1e-12)
    assert problem.upper[0] > 3
    named = problems.signal_reconstruction(save("observed,a,b\n2,1,0\n0,0,1\n"), bound=5)
    assert named.describe(np.array([2.0, 0]))["signal"] == {"a": 2}
    assert named.objective(np.array([[2.0, 0]])).tolist() == [[0.5, 0]]


def test_patterns_are_scored_by_frequency_and_occupancy():
    table = np.random.default_rng(0).random((150, 9)) < 0.5
    table[:, 0] |= ~table.any(axis=1)
    problem = problems.pattern_mining(table)
    for x in points(problem, 30):
        holding = table[table[:, x == 1].all(axis=1)]
        expected = (
            [1 - len(holding) / 150, 1 - np.mean(x.sum() / holding.sum(axis=1))] if len(holding) else [1, 1]
        )
        np.testing.assert_allclose(problem.objective(x[None])[0], expected, atol=1e-12)


@pytest.mark.parametrize(
    "content",
    [
        "bread,milk\nBread,milk,beer,milk\nbeer\n",
        "Shop\norder id,items\n1,bread,milk\n2,bread,milk,beer\n3,beer\n",
        "id,bread,milk,beer\n1,1,1,0\n2,yes,TRUE,x\n3,,0,1\n",
        "item,price,order\nbread,1,A\nmilk,1,A\nbread,1,B\nbeer,1,C\nmilk,1,B\nbeer,1,B\n",
    ],
)
def test_every_layout_gives_the_same_transactions(save, content):
    answer = problems.pattern_mining(save(content)).describe(np.array([1, 1, 0]))
    assert answer == {"items": ["bread", "milk"], "transactions": 2, "occupancy": pytest.approx(5 / 6)}


def test_generated_transactions_have_the_length_asked_for():
    baskets = generated_baskets(200, 500, 30, seed=0)
    held = np.unpackbits(baskets.holders.view(np.uint8), axis=1, bitorder="little")[:, :500]
    assert (held.sum(axis=0) == baskets.lengths).all()
    assert 30 <= baskets.lengths.mean() < 33


def test_a_portfolio_is_scored_by_its_series_of_returns():
    prices = np.exp(np.random.default_rng(0).normal(0, 0.1, (70, 9)))
    problem, returns = problems.portfolio(prices), np.diff(np.log(prices))
    for x in points(problem):
        w = x / max(1, np.abs(x).sum())
        expected = [w @ np.cov(returns) @ w, 1 - (w @ returns).sum()]
        np.testing.assert_allclose(problem.objective(x[None])[0], expected, atol=1e-14)
    assert problems.portfolio(prices, short=False).lower.min() == 0


@pytest.mark.parametrize(
    "content",
    [
        "Date,gold,oil\n2024-01-02,1,5\n2024-01-03,3,4\n2024-01-04,2,4\n",
        "gold;oil;Date\n2;4;01.02.2024\n3;4;13.01.2024\n1;5;02.01.2024\n",
        ',gold,oil\n"Jan 4, 2024",$2,4\n"Jan 3, 2024",$3,4\n"Jan 2, 2024",$1,5\n',
        "gold,oil\n1,5\n3,4\n2,4\n",
        "gold,1,3,2\noil,5,4,4\n",
        "ticker,2021,2022,2023\ngold,1,3,2\noil,5,4,4\n",
        "year,gold,oil\n2023,2,4\n2022,3,4\n2021,1,5\n",
    ],
)
def test_prices_are_read_in_either_direction_oldest_first(save, content):
    answer = problems.portfolio(save(content)).describe(np.array([1.0, 0]))
    assert answer["weights"] == {"gold": 1}
    assert answer["log_return"] == pytest.approx(np.log(2))


def test_labelled_tables_come_in_many_forms(save, tmp_path):
    table = np.array([[1, 5, 10], [2, 6, 9], [3, 7, 10], [4, 8, 9]])
    frame = pd.DataFrame(table, columns=["a", "b", "kind"])
    np.save(tmp_path / "table.npy", table)
    for data in (table, table.tolist(), frame, tmp_path / "table.npy", save(frame.to_csv())):
        loaded = labelled(data)
        assert loaded.features.tolist() == table[:, :2].tolist()
        assert (loaded.labels.tolist(), loaded.classes) == ([1, 0, 1, 0], ["9", "10"])
    loaded = labelled(save("Title\nlabel,g,g\nYes,1,2\nno,1,2\nyes,1,2\nNO,1,2\n"))
    assert (loaded.classes, loaded.columns, loaded.rows) == (["no", "Yes"], ["g (1)", "g (2)"], [3, 4, 5, 6])
    assert not loaded.min_max().any()


def test_rows_ordered_by_class_are_held_out_class_by_class():
    assert labelled((np.eye(20), np.arange(20) % 2)).split()[1].tolist() == [16, 17, 18, 19]
    assert labelled((np.eye(20), np.arange(20) // 10)).split()[1].tolist() == [8, 9, 18, 19]


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("feature_selection", "a,b,c\n1,2,x\n1,oops,y\n", "row 3, column 'b'.*problem.ignore"),
        ("feature_selection", "a,b,c\n1,2,x\n1,2,\n", "row 3, column 'c'.*no label"),
        ("feature_selection", "a,c\n1,x\n2,y\n", "too few"),
        ("instance_selection", "a,c\n1,x\n2,x\n", "problem.label"),
        ("sparse_network", np.array([[1, 0], [np.nan, 1]]), "row index 1, column 1"),
        ("sparse_network", [[1, 0], [1]], "differ in length"),
        ("sparse_network", (np.eye(3), [0, 1]), "one value for each row"),
        ("critical_nodes", "1 2\n2 3\n3\n", "row 3: an edge needs two nodes"),
        ("critical_nodes", "1,2\n2,3\n3,x\n", "row 3.*'x' is not a number"),
        ("critical_nodes", "a b\nb c\nc Mary Lou\n", "row 3 has 3 cells"),
        ("critical_nodes", "who,whom\nAl,Bo\nBo,Cy\n", "row 1.*problem.header"),
        ("community_detection", "0,2,3\n1,0,4\n5,6,0\n", "adjacency matrix.*problem.layout"),
        ("community_detection", "source,target\n", "no edge"),
        ("signal_reconstruction", "a,b\n1,0\n2,0\n", "all 0"),
        ("pattern_mining", "a,b,c\n1,0,1\n0,2,1\n1,1,1\n", "row 3, column 'b'"),
        ("pattern_mining", pd.DataFrame({"order": [1, 2], "item": ["a", np.nan]}), "row index 1, item"),
        ("pattern_mining", "a,b\nc,d\n", "problem.layout"),
        ("portfolio", "gold,oil\n1,2\n0,3\n2,2\n", "row 3, column 'gold'.*above 0"),
        ("portfolio", "gold,oil\n1,2\n2,3\n", "at least 3 prices"),
        ("portfolio", "date,a\n2024-01-13,1\n2024-01-15,2\n2024-01-14,2\n", "row 4.*out of order"),
    ],
)
def test_bad_data_is_refused_with_its_place(save, name, data, message):
    with pytest.raises(InputError, match=message):
        getattr(problems, name)(save(data) if isinstance(data, str) else data)
