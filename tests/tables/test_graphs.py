"""Every way to save a graph gives that graph, or the doubt is named."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

from hidimo import InputError
from hidimo.problems.applications.graphs import load_graph

NUMBERED = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4), (0, 2), (1, 4)])
nx.set_edge_attributes(NUMBERED, dict(zip(NUMBERED.edges, [2, 5, 3, 4, 7, 1], strict=True)), "weight")
NAMED = nx.relabel_nodes(NUMBERED, dict(enumerate(["Al", "Bo", "Cy", "Di", "Éd"])))


def edges(data, header=None, layout=None, ends=None):
    graph = load_graph(data, header, layout, ends)
    return {
        frozenset((graph.nodes[a], graph.nodes[b])) for a, b in zip(*graph.adjacency().nonzero(), strict=True)
    }


def expected(graph):
    return set(map(frozenset, graph.edges))


def frame(graph, source="u", target="v"):
    return nx.to_pandas_edgelist(graph, source, target)


WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
    "edgelist": nx.write_edgelist,
    "pandas": lambda graph, path: frame(graph).to_csv(path),
    "pandas, unweighted": lambda graph, path: frame(graph)[["u", "v"]].to_csv(path),
    "pandas, twice": lambda graph, path: frame(graph).reset_index().to_csv(path),
    "weight first": lambda graph, path: frame(graph, "from", "to").iloc[:, ::-1].to_csv(path, index=False),
    "R": lambda graph, path: frame(graph).to_csv(path, sep=" ", index_label=False),
    "labelled matrix": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path),
    "matrix, rows reordered": lambda graph, path: nx.to_pandas_adjacency(graph)[::-1].to_csv(path),
    "matrix with a header": lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path, index=False),
    "matrix with blanks": lambda graph, path: nx.to_pandas_adjacency(graph, nonedge=np.nan).to_csv(path),
}


@pytest.mark.parametrize("graph", [NUMBERED, NAMED], ids=["numbered", "named"])
@pytest.mark.parametrize("form", WRITERS)
def test_files_that_libraries_write(tmp_path, form, graph):
    WRITERS[form](graph, tmp_path / "graph")
    header = {"edgelist": False, "R": True}.get(form) if graph is NAMED else None
    assert edges(tmp_path / "graph", header) == expected(graph)


def test_matrices_without_names(tmp_path):
    matrix = nx.to_numpy_array(NUMBERED)
    np.savetxt(tmp_path / "weights.txt", matrix)
    np.savetxt(tmp_path / "upper.csv", np.triu(matrix > 0), "%d", ",")
    np.save(tmp_path / "dense.npy", matrix)
    sparse.save_npz(tmp_path / "sparse.npz", sparse.csr_array(matrix))
    for path in tmp_path.iterdir():
        assert edges(path) == expected(NUMBERED), path
    io.mmwrite(tmp_path / "a.mtx", sparse.coo_array(matrix), comment="by A, B, C\n" * 9)
    assert edges(tmp_path / "a.mtx") == {frozenset((a + 1, b + 1)) for a, b in NUMBERED.edges}


def test_frames_are_read_by_label():
    for data in (
        nx.to_pandas_adjacency(NAMED)[::-1],
        frame(NAMED).reset_index(),
        frame(NAMED).iloc[:, [2, 0, 1]],
    ):
        assert edges(data) == expected(NAMED)
    assert edges(pd.DataFrame(list(NUMBERED.edges))) == expected(NUMBERED)


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n#3 5\n3 4 # the last\n// 4 5\n",
        "#source,target\n1,2\n2,3\n3,4\n",
        "% by A, B, C\n% and D, E\n% and F, G\n% and H, I\n1 2\n2 3\n3 4\n",
        "1 2 5\n2 3 7\n3 4 2\n",
        "1 2 0.5\n2 3 1\n3 4 2\n",
        "id,a,b\n7,1,2\n8,2,3\n9,3,4\n",
        "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 3\n2 1\n3 2\n4 3",
        "*Vertices 4\n*Arcs\n1 2\n*Edgeslist\n3 2 4\n",
        "[[1, 2], [2, 3], [3, 4]]",
    ],
)
def test_a_path_of_four(save, content):
    assert edges(save(content)) == expected(nx.path_graph([1, 2, 3, 4]))


@pytest.mark.parametrize(
    ("content", "message", "settings"),
    [
        ("0,1,2\n1,2,3\n2,3,4\n3,2,1\n", "problem.ends", {"ends": [2, 3]}),
        ("when,p,q\n50,1,2\n60,2,3\n70,3,4\n", "problem.ends", {"ends": ["p", "q"]}),
        ("1 2\n2 1 3\n3 2 4\n4 3\n", "problem.layout", {"layout": "neighbours"}),
        ("1,2,8,8\n2,3,9,9\n3,4,7,7\n4,3,1,1\n", "problem.layout", {"layout": "edges"}),
        ("4 3\n1 2\n2 3\n3 4\n", "problem.header", {"header": True}),
    ],
)
def test_a_doubt_names_the_setting_that_decides(save, content, message, settings):
    with pytest.raises(InputError, match=message):
        edges(save(content))
    assert edges(save(content), **settings) == expected(nx.path_graph([1, 2, 3, 4]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to\nAl,Bo\nBo,NA\n", "row 3: an edge needs two nodes"),
        ("from,to\nAl,Bo\n#Bo,Cy\n", "row 3 may be a comment"),
        ("1,0,1\n0,1,1\n1,1,0\n0,0,1\n", "may not be edges"),
        (",Al,Bo,Cy\nAl,0,1,2\nBo,1,0,0\nCy,2,0,0\nTotal,3,1,2\n", "headed like an adjacency matrix"),
        ("Id,Label\n1,Al\n2,Bo\n3,Cy\n", "counts its rows"),
        ("0,1\n10,11\n11,12\n", "header or an edge"),
        ("0.5,1,2\n1.5,7,8\n", "fractions"),
        ("digraph G {\na -> b\n}\n", "DOT"),
        ("c a path\np edge 3 2\ne 1 2\ne 2 3\n", "DIMACS"),
        ("%%MatrixMarket matrix coordinate pattern general\n2 3 1\n1 3\n", "must be square"),
    ],
)
def test_what_is_no_graph(save, content, message):
    with pytest.raises(InputError, match=message):
        edges(save(content))


def test_the_note_names_the_columns_and_nodes_that_differ_only_in_case(save):
    note = load_graph(save(",source,target\n0,Ada,Bo\n1,Bo,Cy\n2,CY,Ada\n"), None, None, None).note
    assert "3 rows and 3 columns; an edge's ends: source, target; 4 nodes and 3 edges" in note
    assert "letter case alone tells 1 node" in note


@pytest.mark.parametrize("seed", range(20))
def test_the_first_row_of_a_symmetric_matrix_is_no_header(tmp_path, seed):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.integers(0, 6, (n := 3 + seed % 4, n)), 1)
    np.savetxt(tmp_path / "a.csv", upper + upper.T, "%d", ",")
    assert edges(tmp_path / "a.csv") == expected(nx.from_numpy_array(upper))
