"""From users' NetworkX and PyTorch Geometric graphs to files that countercheck reads."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ._graph import DEFAULT_LABEL, WILDCARD, Graph


@dataclass
class Listing:
    """A graph from any library. A label is None where it has none."""

    ids: list[str]
    labels: list[str | None]
    edges: list[tuple[int, int, str | None]]
    directed: bool

    @cached_property
    def matching_any(self) -> tuple[str, str]:
        """The labels that match any vertex and any edge. Counters meet no wildcard where the graph has no labels."""

        def of(labels: Iterable[str | None]) -> str:
            return DEFAULT_LABEL if set(labels) <= {None, DEFAULT_LABEL} else WILDCARD

        return of(self.labels), of(label for _, _, label in self.edges)


def listing_of(graph: Any, label: str | None, edge_label: str | None, directed: bool | None = None) -> Listing:
    """Read a graph. `directed` decides for PyTorch Geometric data, which does not say whether it is."""
    if isinstance(graph, Graph):
        return Listing(_numbered(len(graph.labels)), list(graph.labels), list(graph.edges), graph.directed)
    if hasattr(graph, "edge_index"):
        return _from_pyg(graph, label, edge_label, directed)
    if hasattr(graph, "is_multigraph"):
        return _from_networkx(graph, label, edge_label)
    raise TypeError(f"expected a graph of NetworkX, PyTorch Geometric or countercheck, not {type(graph).__name__}")


def _numbered(order: int) -> list[str]:
    return [str(v) for v in range(order)]


def _text(label: object) -> str | None:
    value = label.item() if hasattr(label, "item") else label
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else str(value)


def _from_networkx(graph: Any, label: str | None, edge_label: str | None) -> Listing:
    positions = {node: position for position, node in enumerate(graph)}
    ids = [str(node) for node in graph]
    if len(set(ids) - {""}) < len(ids):
        ids = _numbered(len(ids))
    labels = [_text(value) for _, value in graph.nodes(data=label or "label")]
    edges = [(positions[u], positions[v], _text(value)) for u, v, value in graph.edges(data=edge_label or "label")]
    return Listing(ids, labels, edges, graph.is_directed())


def _from_pyg(data: Any, label: str | None, edge_label: str | None, directed: bool | None) -> Listing:
    pairs = [] if data.edge_index is None else data.edge_index.t().tolist()
    labels = _categories(data, label or "x", "label", data.num_nodes)
    edge_labels = _categories(data, edge_label or "edge_attr", "edge_label", len(pairs))
    edges = [(u, v, text) for (u, v), text in zip(pairs, edge_labels)]
    if directed is None:
        directed = set(edges) != {(v, u, text) for u, v, text in edges}
    if not directed:
        edges = list(dict.fromkeys((min(u, v), max(u, v), text) for u, v, text in edges))
    return Listing(_numbered(data.num_nodes), labels, edges, directed)


def _categories(data: Any, attribute: str, keyword: str, length: int) -> list[str | None]:
    """Read labels from a column of whole numbers, or from one-hot rows."""
    values = getattr(data, attribute, None)
    if values is None or length == 0:
        return [None] * length
    if len(values) != length:
        raise ValueError(f"{attribute} has {len(values)} rows, and labels need {length}")
    if not hasattr(values, "reshape"):
        return [_text(value) for value in values]
    rows = values.reshape(length, -1)
    if rows.shape[1] == 1 and (rows % 1 == 0).all():
        numbers = [int(number) for number in rows[:, 0].tolist()]
    elif ((rows == 0) | (rows == 1)).all() and (rows.sum(1) == 1).all():
        numbers = (rows * 1).argmax(1).tolist()
    else:
        raise ValueError(
            f"{attribute} holds features, not one whole number or one-hot row each: "
            f'name another attribute, as in {keyword}="y", or give {keyword}="none"'
        )
    # to_pyg() leaves the names of its numbers.
    names = getattr(data, f"{keyword}_names", None) if attribute in ("x", "edge_attr") else None
    return [(names[number] or "unknown label") if names else str(number) for number in numbers]


def check_labelled(listing: Listing, label: str | None, edge_label: str | None) -> None:
    """Refuse the name of an attribute that the data graph lacks, which would pass for a graph without labels."""
    for name, labels in (label, listing.labels), (edge_label, [edge[2] for edge in listing.edges]):
        if name not in (None, "none") and labels and not any(labels):
            raise ValueError(f"the graph has no attribute {name!r}")


def write_graph(path: Path, listing: Listing) -> None:
    _write(path, listing, DEFAULT_LABEL, DEFAULT_LABEL)


def write_query(path: Path, query: Listing, data: Listing | None) -> None:
    """Write a query, in which a missing label matches any. `data` is None if the data graph is a file."""
    if data is not None and query.directed != data.directed:
        raise ValueError("the graph and the query must be both directed or both undirected")
    _write(path, query, *((WILDCARD, WILDCARD) if data is None else data.matching_any))


def _write(path: Path, listing: Listing, no_label: str, no_edge_label: str) -> None:
    ids = listing.ids
    document = {
        "directed": listing.directed,
        "nodes": [{"id": name, "label": label or no_label} for name, label in zip(ids, listing.labels)],
        "edges": [{"source": ids[u], "target": ids[v], "label": text or no_edge_label} for u, v, text in listing.edges],
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(document), encoding="utf-8")
