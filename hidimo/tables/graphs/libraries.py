"""Graph formats that NetworkX and SciPy read."""

import io
import json
import re
from typing import Any

import numpy as np

from hidimo.core import checks
from hidimo.tables import formats
from hidimo.tables.decoding import FilePath, decoded, library_errors, read_bytes
from hidimo.tables.graphs.edges import Edges


def read_graph_format(path: FilePath) -> Edges | None:
    """Read Matrix Market, GraphML, GEXF, GML, Pajek, node-link JSON or SciPy's .npz. None for any other."""
    data = read_bytes(path)
    if (name := formats.binary_format(data)) == formats.NUMPY_ARCHIVE:
        from scipy.sparse import load_npz

        with library_errors(path, "a sparse matrix of SciPy's"):
            return Edges.of_matrix(str(path), load_npz(io.BytesIO(data)))
    text = "" if name else decoded(path, data)
    if (name := formats.text_format(text)) == formats.MATRIX_MARKET:
        with library_errors(path, name):
            return Edges.of_matrix(str(path), _matrix_market(text), first=1)._replace(reading=name)
    if name in (formats.GRAPHML, formats.GEXF, formats.GML, formats.PAJEK, formats.JSON):
        with library_errors(path, f"a graph in {name}"):
            return Edges.of_networkx(str(path), name, _labelled(_networkx(name, text)))
    return None


def _matrix_market(text: str) -> Any:
    from scipy.io import mminfo, mmread

    # Collections of graphs write the banner with one %. SciPy's parser needs a last line end.
    data = f"%%{text.strip().lstrip('%')}\n".encode()
    entries = mminfo(io.BytesIO(data))[2]
    checks.fits_in_memory(40 * entries, f"A graph of {entries:,} edges", "Use a part of it.")
    matrix = mmread(io.BytesIO(data))
    if not isinstance(matrix, np.ndarray):
        matrix.data = np.ones(len(matrix.data))  # a listed edge may weigh 0
    return matrix


def _networkx(name: str, text: str) -> Any:
    import networkx as nx

    if name == formats.GML:
        repeats_allowed = re.sub(r"\bgraph\s*\[(?![^\[]*multigraph)", "graph [ multigraph 1 ", text, count=1)
        return nx.parse_gml(repeats_allowed, label=None)
    if name == formats.PAJEK:
        return _pajek(text)
    if name == formats.JSON:
        content = json.loads(text)
        if isinstance(content, list):
            return nx.Graph([(tail, head) for tail, head, *_ in map(_pair, content)])
        return nx.node_link_graph(content, edges="links" if "links" in content else "edges")
    xml = io.BytesIO(re.sub(r"^\s*<\?xml[^>]*>", "", text).encode())  # it is UTF-8 by now
    return nx.read_graphml(xml) if name == formats.GRAPHML else nx.read_gexf(xml)


def _pair(edge: Any) -> list[Any]:
    return [edge["source"], edge["target"]] if isinstance(edge, dict) else list(edge)


def _pajek(text: str) -> Any:
    """NetworkX reads one section of edges, and needs a line for each vertex. Rewrite the file so."""
    import networkx as nx

    lines = [line.strip() for line in text.split("\n") if line.strip() and not line.lstrip().startswith("%")]
    section, count, vertices, edges = "", 0, {}, []
    for line in lines:
        first, *rest = line.split()
        if first.startswith("*"):
            section = first.lower()
            count = int(rest[0]) if section == "*vertices" else count
        elif section == "*vertices" and rest:
            vertices[int(first)] = line
        elif section in ("*edges", "*arcs", "*edgeslist", "*arcslist"):
            edges += [f"{first} {head}" for head in (rest if section.endswith("list") else rest[:1])]
        elif section != "*vertices":
            raise ValueError(f"its section {section} is not a list of edges")
    checks.fits_in_memory(200 * count, f"A graph of {count:,} nodes", "Use a part of it.")
    listed = [vertices.get(k, f"{k} {k}") for k in range(1, count + 1)]
    graph = nx.parse_pajek([f"*vertices {count}", *listed, "*edges", *edges])
    if len(graph) != count:
        raise ValueError("two of its vertices share a label, or an edge names one that is not listed")
    return graph


def _labelled(graph: Any) -> Any:
    """Call the nodes by their labels, if each has its own."""
    import networkx as nx

    labels = {node: str(label) for node, label in graph.nodes(data="label") if label is not None}
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph
