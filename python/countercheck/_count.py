"""Exact counts."""

from __future__ import annotations

import json
import os
import tempfile
import warnings
from pathlib import Path

from ._binary import call
from ._channel import whole_number
from ._convert import check_labelled, listing_of, write_graph, write_query


def count(
    graph: object,
    query: object,
    *,
    semantics: str = "mono",
    distinct: bool = False,
    label: str | None = None,
    edge_label: str | None = None,
    directed: bool | None = None,
    timeout: float | None = None,
) -> int:
    """Return the exact number of the query's embeddings in the graph.

    Each is a graph of NetworkX, PyTorch Geometric or this package, or a file. The query may also be a
    name such as "triangle". `distinct` divides by its symmetries, and so counts subgraphs.

    `label` and `edge_label` name the attributes that hold the labels: by default "label" in NetworkX, and
    "x" and "edge_attr" in PyTorch Geometric. With "none" there are none. A query's missing label matches any.

    PyTorch Geometric data is undirected if the graph has each edge both ways, unless `directed` says otherwise.
    After `timeout` seconds of counting, it raises TimeoutError.
    """
    flags = [f"--semantics={semantics}", *["--distinct"] * distinct]
    if timeout is not None:
        flags.append(f"--timeout={timeout:f}s")
    with tempfile.TemporaryDirectory(prefix="countercheck-") as folder:
        data = None
        if isinstance(graph, (str, os.PathLike)):
            graph_file, directed = Path(graph), bool(directed)
        else:
            data = listing_of(graph, label, edge_label, directed)
            check_labelled(data, label, edge_label)
            graph_file, directed = Path(folder, "graph"), data.directed if directed is None else directed
            write_graph(graph_file, data)
        if isinstance(query, (str, os.PathLike)):
            query_file = os.fspath(query)
        else:
            query_file = os.path.join(folder, "query")
            write_query(Path(query_file), listing_of(query, label, edge_label, directed), data)
        flags.append("--directed" if directed else "--undirected")
        output, notices = call(["count", "--json", *flags, f"--graph={graph_file}", "--", query_file], show=False)
    lines = [json.loads(line) for line in output.splitlines()]
    if len(lines) != 1:
        raise ValueError(f"{query_file} holds {len(lines)} queries, and count() takes one")
    if lines[0]["count"] is None:
        raise TimeoutError(f"the count did not finish within {timeout} seconds")
    for notice in notices.splitlines():
        warnings.warn(notice.removeprefix("note: ").replace(folder + os.sep, "the "), stacklevel=2)
    return whole_number(lines[0]["count"])
