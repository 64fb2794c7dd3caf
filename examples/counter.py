"""A small learned counter for countercheck, using only Python's standard library.

It fits log2(count) to a few numbers about the query and the graph by least
squares. Its serve() shows the protocol of docs/your-counter.md, for other languages;
for a model in Python, start from pyg_counter.py.

    countercheck run examples/external.toml --out out/external
"""

from __future__ import annotations

import collections
import json
import math
import sys
from typing import Any, TypedDict

WILDCARD = "-1"

Edge = tuple[int, int, str]  # from, to, label; JSON gives a list


class Graph(TypedDict):
    directed: bool
    labels: list[str]
    edges: list[Edge]


class Query(Graph):
    name: str
    added: list[Edge]  # with removed, the attack on this query's graph
    removed: list[Edge]


class Example(Query):
    count: float


class Counter:
    # Keep this only if your model takes the edges in "removed" out of the graph.
    removals = True

    def __init__(self, graph: Graph, semantics: str, seed: int, options: dict[str, Any]) -> None:
        self.ridge: float = options.get("ridge", 1.0)
        self.labels = graph["labels"]
        self.vertices = collections.Counter(self.labels)
        self.vertices[WILDCARD] = len(self.labels)
        self.directed = graph["directed"]
        self.pairs = self.count_pairs(graph["edges"])
        self.weights: list[float] = []

    def train(
        self, train: list[Example], validation: list[Example], added: list[Edge], removed: list[Edge]
    ) -> list[float]:
        """Return the model, as anything that JSON can hold."""
        rows = [self.features(query) for query in train]
        targets = [math.log2(max(query["count"], 1)) for query in train]
        return least_squares(rows, targets, self.ridge)

    def load(self, model: list[float]) -> None:
        self.weights = model

    def estimate(self, query: Query) -> float:
        log2 = sum(w * x for w, x in zip(self.weights, self.features(query)))
        return math.pow(2, min(log2, 1000))

    def count_pairs(self, edges: list[Edge]) -> collections.Counter[tuple[str, str]]:
        """Count the edges between each pair of vertex labels."""
        pairs: collections.Counter[tuple[str, str]] = collections.Counter()
        for u, v, _ in edges:
            for a, b in [(u, v)] if self.directed else [(u, v), (v, u)]:
                for first in {self.labels[a], WILDCARD}:
                    for second in {self.labels[b], WILDCARD}:
                        pairs[first, second] += 1
        return pairs

    def features(self, query: Query) -> list[float]:
        labels, edges = query["labels"], query["edges"]
        added, removed = self.count_pairs(query["added"]), self.count_pairs(query["removed"])
        sizes = [max(self.vertices[label], 1) for label in labels]
        degrees = collections.Counter(end for edge in edges for end in edge[:2])
        density = 0.0
        for u, v, _ in edges:
            pair = labels[u], labels[v]
            density += math.log2((self.pairs[pair] + added[pair] - removed[pair] + 1) / (sizes[u] * sizes[v]))
        return [
            1,
            len(labels),
            len(edges),
            len(set(labels)),
            sum(degree == 1 for degree in degrees.values()),
            sum(math.log2(degree) for degree in degrees.values()),
            sum(math.log2(size) for size in sizes),
            density,
        ]


def least_squares(rows: list[list[float]], targets: list[float], ridge: float) -> list[float]:
    """Solve the ridge regression's normal equations by Gauss-Jordan elimination."""
    n = len(rows[0])
    system = [
        [sum(row[i] * row[j] for row in rows) + ridge * (i == j) for j in range(n)]
        + [sum(row[i] * target for row, target in zip(rows, targets))]
        for i in range(n)
    ]
    for i in range(n):
        system[i] = [x / system[i][i] for x in system[i]]
        for k in range(n):
            if k != i:
                system[k] = [x - system[k][i] * y for x, y in zip(system[k], system[i])]
    return [equation[n] for equation in system]


def serve(counter_class: type[Counter]) -> None:
    """Answer each line of standard input with one line of standard output."""
    answers, sys.stdout = sys.stdout, sys.stderr  # so that print() cannot disturb the answers
    answer: dict[str, object]
    for line in sys.stdin:
        request = json.loads(line)
        if request["type"] == "start":
            counter = counter_class(request["graph"], request["semantics"], request["seed"], request["options"])
            answer = {"protocol": 1, "removals": getattr(counter, "removals", False)}
        elif request["type"] == "train":
            model = counter.train(request["train"], request["validation"], request["added"], request["removed"])
            answer = {"model": model}
        elif request["type"] == "load":
            counter.load(request["model"])
            answer = {}
        elif request["type"] == "estimate":
            answer = {"id": request["id"], "estimate": float(counter.estimate(request["query"]))}
        else:
            answer = {"error": "unknown request " + request["type"]}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    serve(Counter)
