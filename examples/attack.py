"""A small attack for countercheck, using only Python's standard library.

It adds one change at a time: it draws some whose labels fit an edge of the query,
asks the counter about each, and takes the one with the largest q-error. It speaks
the protocol of docs/your-attack.md by itself, which the Python package would do for you.

    countercheck run examples/attack.toml --out out/attack
"""

from __future__ import annotations

import json
import random
import sys
from typing import Any, TypedDict

Change = tuple[str, int, int, str]  # "add" or "remove", from, to, label


class Graph(TypedDict):
    directed: bool
    labels: list[str]
    edges: list[tuple[int, int, str]]  # from, to, label; JSON gives lists


class Task(TypedDict):
    queries: list[Graph]
    budget: int
    moves: list[str]
    keep: str
    asks: int


class Count(TypedDict):
    count: float
    exact: bool


def attack(graph: Graph, task: Task, rng: random.Random, tries: int) -> list[Change]:
    pools = [pool for move, pool in draw_changes(graph, task["queries"][0], rng).items() if move in task["moves"]]
    if not pools:
        sys.exit("this attack adds and removes single edges, so moves must allow one of the two")
    asks, (clean,) = task["asks"], count([[]])
    chosen: list[Change] = []
    best, worst_error = chosen, 0.0
    for _ in range(task["budget"]):
        unused = [[change for change in pool if change not in chosen] for pool in pools]
        sets = [[*chosen, change] for pool in unused for change in rng.sample(pool, min(tries, len(pool)))]
        # Counting costs no asks, so it screens the sets first.
        kept = [(s, truth) for s, truth in zip(sets, count(sets)) if keeps(task["keep"], clean, truth)][:asks]
        if not kept:
            break
        asks -= len(kept)
        errors = [q_error(truth["count"], answer) for (_, truth), answer in zip(kept, ask([s for s, _ in kept]))]
        chosen = kept[errors.index(max(errors))][0]
        if max(errors) >= worst_error:
            best, worst_error = chosen, max(errors)
    return best


def draw_changes(graph: Graph, query: Graph, rng: random.Random) -> dict[str, list[Change]]:
    """Return legal changes whose ends have the labels of a query edge's ends, by their move."""

    def edge(u: int, v: int, label: str) -> tuple[int, int, str]:
        return (u, v, label) if graph["directed"] else (min(u, v), max(u, v), label)

    present = {edge(*e) for e in graph["edges"]}
    fits = [[v for v, label in enumerate(graph["labels"]) if wanted in (label, "-1")] for wanted in query["labels"]]
    add, remove = set(), set()
    for a, b, label in query["edges"]:
        starts, ends = set(fits[a]), set(fits[b])
        for u, v, found in present:
            if (u in starts and v in ends) or (not graph["directed"] and v in starts and u in ends):
                remove.add(("remove", u, v, found))
        for _ in range(100 if starts and ends else 0):
            new = edge(rng.choice(fits[a]), rng.choice(fits[b]), "0" if label == "-1" else label)
            if new[0] != new[1] and new not in present:
                add.add(("add", *new))
    return {"add": sorted(add), "remove": sorted(remove)}


def keeps(keep: str, clean: Count, truth: Count) -> bool:
    if keep == "count":
        return clean["exact"] and truth["exact"] and truth["count"] == clean["count"]
    return keep == "any" or (truth["exact"] and truth["count"] > 0)


def q_error(truth: float, answer: float | None) -> float:
    if answer is None:  # the counter failed
        return float("inf")
    return max(truth, answer, 1) / max(min(truth, answer), 1)


def ask(sets: list[list[Change]]) -> list[float | None]:
    """Return the counter's estimate after each set of changes."""
    return list(exchange({"type": "ask", "sets": sets})["estimates"])


def count(sets: list[list[Change]]) -> list[Count]:
    """Return the true count after each set of changes."""
    return list(exchange({"type": "count", "sets": sets})["counts"])


def exchange(message: dict[str, object]) -> Any:
    print(json.dumps(message), flush=True)
    return json.loads(input())


if __name__ == "__main__":
    start = json.loads(input())
    task = exchange({"protocol": 1})
    changes = attack(start["graph"], task, random.Random(start["seed"]), start["options"].get("tries", 20))
    print(json.dumps({"type": "result", "changes": changes}), flush=True)
