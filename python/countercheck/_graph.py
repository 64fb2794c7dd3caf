"""Graphs and queries as counters and attacks get them."""

from __future__ import annotations

import copy
import operator
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ._extras import extra

if TYPE_CHECKING:
    import networkx
    import torch
    import torch_geometric

WILDCARD = "-1"
"""The label in a query that matches any label."""

DEFAULT_LABEL = "0"
_UNKNOWN_LABEL = ""  # no graph has an empty label


class Edge(NamedTuple):
    u: int
    v: int
    label: str = DEFAULT_LABEL


class Change(NamedTuple):
    """Adds or removes the edge from u to v. Without a label it adds "0", or removes the only edge there."""

    move: Literal["add", "remove"]
    u: int
    v: int
    label: str | None = None


class _Vocabulary:
    """Numbers a data graph's labels, in the same way for its queries and its changed copies."""

    def __init__(self, labels: Iterable[str]) -> None:
        names = sorted(set(labels) - {WILDCARD})
        # A model that was trained elsewhere expects label 7 to be number 7.
        if all(name.isdecimal() and len(name) < 5 and name == str(int(name)) for name in names):
            names = [str(number) for number in range(max(map(int, names), default=0) + 1)]
        self.names = (*names, WILDCARD, _UNKNOWN_LABEL)
        self._numbers = {name: number for number, name in enumerate(self.names)}

    def numbers(self, labels: Iterable[str]) -> list[int]:
        return [self._numbers.get(label, len(self.names) - 1) for label in labels]


class Graph:
    """A data graph or a query. Treat it as immutable.

    Vertices are numbered by their position in `labels`. An undirected edge is listed once, with u < v.
    `edges` has an attack's changes made. A model that updates its own structures can instead use
    `clean`, the graph before the attack, with `added` and `removed`.
    """

    def __init__(
        self, labels: Iterable[object], edges: Iterable[Sequence[Any]], *, directed: bool = False, name: str = ""
    ) -> None:
        self.name = name
        self.directed = directed
        self.labels = tuple(map(str, labels))
        self.added: tuple[Edge, ...] = ()
        self.removed: tuple[Edge, ...] = ()
        self._clean_edges = tuple(self._edge(*edge) for edge in edges)
        # These are None for the graph itself, since a cycle of references would keep a large graph alive.
        self._clean: Graph | None = None
        self._data: Graph | None = None

    def __repr__(self) -> str:
        size = len(self._clean_edges) + len(self.added) - len(self.removed)
        words = [self.name, "directed" * self.directed, f"{len(self.labels)} vertices, {size} edges"]
        return f"<Graph {' '.join(filter(None, words))}>"

    @property
    def clean(self) -> Graph:
        """The graph before any change."""
        return self._clean or self

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        removed = set(self.removed)
        kept = tuple(edge for edge in self._clean_edges if edge not in removed) if removed else self._clean_edges
        return kept + self.added

    @property
    def label_names(self) -> tuple[str, ...]:
        """The label of each number in to_pyg().x: those of the data graph, the wildcard, and "" for all others."""
        return self._data_graph._vertex_vocabulary.names

    @property
    def edge_label_names(self) -> tuple[str, ...]:
        """The same for to_pyg().edge_attr."""
        return self._data_graph._edge_vocabulary.names

    def apply(self, changes: Iterable[Sequence[Any]]) -> Graph:
        """Return the graph after further changes, each a Change or a tuple like it."""
        added, removed = list(self.added), list(self.removed)
        for change in (Change(*change) for change in changes):
            u, v, _ = self._edge(change.u, change.v)
            present = self.clean._labels_between.get((u, v), [])
            label = change.label
            if label is None and change.move == "remove" and len(present) > 1:
                raise ValueError(f"{change}: {len(present)} edges join these vertices, so it needs a label")
            if label is None:
                label = present[0] if change.move == "remove" and present else DEFAULT_LABEL
            edge = Edge(u, v, str(label))
            if change.move not in ("add", "remove") or u == v:
                raise ValueError(f'{change}: a change is "add" or "remove", between two vertices')
            if edge in added or edge in removed:
                raise ValueError(f"{change}: the edge is changed twice")
            if (edge.label in present) == (change.move == "add"):
                raise ValueError(f"{change}: the edge is {'already' if change.move == 'add' else 'not'} in the graph")
            (added if change.move == "add" else removed).append(edge)
        return self._changed(added, removed)

    def to_networkx(self) -> networkx.Graph[int]:
        """Return a new graph with the attribute "label". It is a multigraph only if edges are parallel."""
        with extra("networkx"):
            import networkx
        kinds = (networkx.DiGraph, networkx.MultiDiGraph) if self.directed else (networkx.Graph, networkx.MultiGraph)
        parallel = len({edge[:2] for edge in self.edges}) < len(self.edges)
        result: networkx.Graph[int] = kinds[parallel](name=self.name)
        result.add_nodes_from((v, {"label": label}) for v, label in enumerate(self.labels))
        result.add_edges_from((u, v, {"label": label}) for u, v, label in self.edges)
        return result

    def to_pyg(self) -> torch_geometric.data.Data:
        """Return new PyTorch Geometric data, with an undirected edge in both directions.

        `x` and `edge_attr` hold one number for each label, which suits Embedding(len(graph.label_names), width).
        """
        with extra("pyg"):
            import torch
            from torch_geometric.data import Data
        x, edges = self.clean._tensors
        if self.removed:
            kept = torch.ones(edges.shape[1], dtype=torch.bool)
            kept[[self.clean._positions[edge] for edge in self.removed]] = False
            edges = edges[:, kept]
        edges = torch.cat([edges, self._edge_tensor(self.added)], dim=1)
        if not self.directed:
            edges = torch.cat([edges, edges[[1, 0, 2]]], dim=1)
        # The names let count() read the numbers back.
        names = {"label_names": self.label_names, "edge_label_names": self.edge_label_names}
        return Data(x=x.clone(), edge_index=edges[:2], edge_attr=edges[2], **names)

    def _edge(self, u: int, v: int, label: object = DEFAULT_LABEL) -> Edge:
        u, v = operator.index(u), operator.index(v)
        if not (0 <= u < len(self.labels) and 0 <= v < len(self.labels)):
            raise ValueError(f"edge {u}-{v}: the vertices are numbered from 0 to {len(self.labels) - 1}")
        return Edge(u, v, str(label)) if self.directed or u < v else Edge(v, u, str(label))

    def _changed(self, added: Iterable[Sequence[Any]], removed: Iterable[Sequence[Any]]) -> Graph:
        """Return the clean graph with these changes, at a cost that does not grow with its size."""
        changed = copy.copy(self.clean)
        vars(changed).pop("edges", None)
        changed._clean = self.clean
        changed.added = tuple(self._edge(*edge) for edge in added)
        changed.removed = tuple(self._edge(*edge) for edge in removed)
        return changed if changed.added or changed.removed else self.clean

    @property
    def _data_graph(self) -> Graph:
        return self._data or self.clean

    @cached_property
    def _vertex_vocabulary(self) -> _Vocabulary:
        return _Vocabulary(self.labels)

    @cached_property
    def _edge_vocabulary(self) -> _Vocabulary:
        return _Vocabulary(edge.label for edge in self._clean_edges)

    @cached_property
    def _positions(self) -> dict[Edge, int]:
        return {edge: position for position, edge in enumerate(self._clean_edges)}

    @cached_property
    def _labels_between(self) -> dict[tuple[int, int], list[str]]:
        labels: dict[tuple[int, int], list[str]] = {}
        for u, v, label in self._clean_edges:
            labels.setdefault((u, v), []).append(label)
        return labels

    @cached_property
    def _tensors(self) -> tuple[torch.Tensor, torch.Tensor]:
        import torch

        x = torch.tensor(self._data_graph._vertex_vocabulary.numbers(self.labels), dtype=torch.long)
        return x, self._edge_tensor(self._clean_edges)

    def _edge_tensor(self, edges: Sequence[Edge]) -> torch.Tensor:
        import torch

        labels = self._data_graph._edge_vocabulary.numbers(edge.label for edge in edges)
        return torch.tensor([[edge.u for edge in edges], [edge.v for edge in edges], labels], dtype=torch.long)


def graph_from_wire(fields: dict[str, Any], data: Graph | None = None) -> Graph:
    """Return the data graph of a request or, given that graph, one of its queries."""
    graph = Graph(fields["labels"], fields["edges"], directed=fields["directed"], name=fields.get("name", ""))
    graph._data = data
    return graph


def changed_from_wire(fields: dict[str, Any], clean: Graph) -> Graph:
    return clean._changed(fields.get("added", ()), fields.get("removed", ()))
