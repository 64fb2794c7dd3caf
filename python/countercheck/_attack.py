"""The base class of attacks, and their side of the protocol."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ._channel import PROTOCOL, Channel, Message
from ._graph import Change, Graph, graph_from_wire
from ._program import Program, start

Changes = Iterable[Sequence[Any]]


class Truth(NamedTuple):
    """A true count. Unless it is exact, it was sampled, and `low` and `high` enclose it."""

    value: float
    exact: bool
    low: float
    high: float


class Task:
    """What an attack is to do, and its means: asking the counter, and counting."""

    def __init__(self, request: Message, graph: Graph, channel: Channel) -> None:
        self._channel = channel
        self.queries = [graph_from_wire(query, graph) for query in request["queries"]]
        """There is only one, unless the attack asks no counter and runs in scope workload."""
        self.budget: int = request["budget"]
        """The most changes in the result, and in each set that is asked about."""
        self.moves: list[str] = request["moves"]
        """Some of "add", "remove" and "rewire"."""
        self.keep: str = request["keep"]
        """What must stay true of the count: "any", "matches" or "count"."""
        self.asks: int = request["asks"]
        """The number of sets that ask() will still take."""
        self.counts: int = request["counts"]
        """The number of sets that count() will still take."""

    def ask(self, sets: Iterable[Changes]) -> list[float | None]:
        """Return the counter's estimate after each set of changes to the clean graph, or None where it fails."""
        estimates = self._exchange({"type": "ask", "sets": [_on_wire(changes) for changes in sets]})["estimates"]
        self.asks -= len(estimates)
        return [None if value is None else float(value) for value in estimates]

    def count(self, sets: Iterable[Changes], *, query: int = 0, steps: int = 0) -> list[Truth]:
        """Return the true count of queries[query] after each set of changes. It samples after `steps`, or a million."""
        request = {"type": "count", "sets": [_on_wire(changes) for changes in sets], "query": query, "steps": steps}
        counts = self._exchange(request)["counts"]
        self.counts -= len(counts)
        return [Truth(c["count"], c["exact"], float(c["low"]), float(c["high"])) for c in counts]

    def _exchange(self, request: Message) -> Message:
        self._channel.send(request)
        answer = self._channel.receive()
        if answer is None:  # countercheck has refused the request, and says why.
            raise SystemExit(0)
        return answer


class Attack(Program):
    """An attack on a graph. Override attack()."""

    asks_counter: bool = True
    """Set it to False if the attack never calls ask(). run() reads it; a config has a key of this name."""

    def attack(self, graph: Graph, task: Task) -> Changes:
        """Return at most task.budget changes, each a Change or a tuple such as ("add", u, v)."""
        raise NotImplementedError(f"{type(self).__name__} needs a method attack(self, graph, task)")


def _on_wire(changes: Changes) -> list[list[object]]:
    lines: list[list[object]] = []
    for change in changes:
        if isinstance(change, (str, int)) or len(change) not in (3, 4):
            raise TypeError(f'expected a list of changes such as ("add", 0, 5), and found {change!r} in it')
        move, u, v, label = Change(*change)
        lines.append([move, operator.index(u), operator.index(v), *([] if label is None else [str(label)])])
    return lines


class AttackSession:
    """Answers the requests to one attack."""

    def __init__(self, attack: Attack, request: Message, channel: Channel) -> None:
        self._attack, self._channel = attack, channel
        self._graph = start(attack, request)

    def started(self) -> Message:
        return {"protocol": PROTOCOL}

    def answer(self, request: Message) -> Message:
        if request["type"] != "attack":
            raise ValueError(f"an attack cannot answer the request {request['type']!r}; is it under [[counter]]?")
        changes = self._attack.attack(self._graph, Task(request, self._graph, self._channel))
        if changes is None:
            raise TypeError("attack() returned None, not a list of changes")
        return {"type": "result", "changes": _on_wire(changes)}
