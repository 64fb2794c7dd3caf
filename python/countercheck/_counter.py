"""The base class of counters, and their side of the protocol."""

from __future__ import annotations

import math
import platform
import sys
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, SupportsFloat

from ._channel import PROTOCOL, Message
from ._graph import Graph, changed_from_wire, graph_from_wire
from ._program import Program, start
from ._storage import digests, restore, store


class Example(NamedTuple):
    """A query, the graph that it is asked of, and its true count there."""

    graph: Graph
    query: Graph
    count: float  # type: ignore[assignment]  # hides tuple.count


class Counter(Program):
    """A subgraph counter. Override estimate(), and train() if it learns.

    Training and estimation happen in different processes. What train() returns is carried over, and so are the
    attributes that it sets or changes, unless you override load().
    """

    model: Any = None
    """What train() returned, unless load() is overridden."""
    reads_graph: bool = True
    """Set it to False if estimate() ignores its graph. An attack then asks only once for each query."""
    versions: Mapping[str, str] = MappingProxyType({})
    """Versions for the manifest, beside those of Python and the imported packages."""
    kept_epoch: int | None = None
    """The epoch whose weights train() returns, from 1. It is marked in the training curve."""

    def train(self, graph: Graph, train: list[Example], validation: list[Example]) -> object:
        """Learn from the examples, and return the model as anything that pickle can store, or keep it in self.

        `graph` is for vectors of the whole graph; it has changes only when retraining after an attack on the workload.
        """
        return None

    def load(self, model: Any) -> None:
        """Take in what train() returned."""
        self.model = model

    def estimate(self, graph: Graph, query: Graph) -> SupportsFloat:
        """Return the number of the query's embeddings, not its logarithm. The graph has the attack's changes."""
        raise NotImplementedError(f"{type(self).__name__} needs a method estimate(self, graph, query)")

    def log_epoch(self, loss: SupportsFloat, validation_loss: SupportsFloat | None = None) -> None:
        """Add a point to the report's training curve. Call it from train(), once for each epoch."""
        vars(self).setdefault("_logged_epochs", []).append((_finite(loss), _finite(validation_loss)))


def learns(counter: Counter | type[Counter]) -> bool:
    return getattr(counter.train, "__func__", counter.train) is not Counter.train


def _number(value: SupportsFloat) -> float:
    # PyTorch warns when float() meets a tensor that has a gradient.
    return float(value.item() if hasattr(value, "item") else value)


def _finite(value: SupportsFloat | None) -> float | None:
    return None if value is None or not math.isfinite(number := _number(value)) else number


class CounterSession:
    """Answers the requests to one counter."""

    def __init__(self, counter: Counter, request: Message) -> None:
        self._counter = counter
        self._graph = start(counter, request)
        self._reported_modules = 0

    def started(self) -> Message:
        return {"protocol": PROTOCOL, "removals": True, "reads_graph": self._counter.reads_graph, **self._versions()}

    def answer(self, request: Message) -> Message:
        if request["type"] == "estimate":
            return {"id": request["id"], "estimate": self._estimate(request["query"]), **self._versions()}
        if request["type"] == "train":
            return {**self._train(request), **self._versions()}
        if request["type"] == "load":
            model, attributes = restore(request["model"])
            for name, value in attributes.items():
                setattr(self._counter, name, value)
            if model is not None:
                self._counter.load(model)
            return {}
        raise ValueError(f"a counter cannot answer the request {request['type']!r}; is it listed under [[attack]]?")

    def _pose(self, query: Message) -> tuple[Graph, Graph]:
        return changed_from_wire(query, self._graph), graph_from_wire(query, self._graph)

    def _estimate(self, query: Message) -> float:
        answer = self._counter.estimate(*self._pose(query))
        if answer is None:
            raise TypeError("estimate() returned None, not a number")
        value = _number(min(answer, sys.float_info.max) if isinstance(answer, int) else answer)
        if not math.isfinite(value):
            raise ValueError(f"estimate() returned {value}")
        return value

    def _train(self, request: Message) -> Message:
        # Examples with the same changes get the same object, so that a model can encode each graph once.
        graphs: dict[object, Graph] = {}

        def shared(graph: Graph) -> Graph:
            return graphs.setdefault((graph.added, graph.removed), graph)

        def example(fields: Message) -> Example:
            graph, query = self._pose(fields)
            return Example(shared(graph), query, float(fields["count"]))

        train, validation = (list(map(example, request[split] or ())) for split in ("train", "validation"))
        # Without its attributes, a network that was trained in place would answer with its first weights.
        state = vars(self._counter) if type(self._counter).load is Counter.load else {}
        before = digests(state)
        model = self._counter.train(shared(changed_from_wire(request, self._graph)), train, validation)
        epochs = vars(self._counter).pop("_logged_epochs", [])
        changed = {name: state[name] for name, digest in digests(state).items() if digest != before.get(name)}
        if model is None and not changed.keys() - {"kept_epoch"} and learns(self._counter):
            raise TypeError("train() returned None; return the model, because estimate() runs in another process")
        return {
            "model": store((model, changed)),
            "losses": [loss for loss, _ in epochs],
            "validation_losses": [loss for _, loss in epochs],
            "kept_epoch": int(self._counter.kept_epoch or 0) if epochs else 0,
        }

    def _versions(self) -> Message:
        """Return the field of versions whenever more has been imported."""
        if self._reported_modules == len(sys.modules):
            return {}
        self._reported_modules = len(sys.modules)
        versions = {"python": platform.python_version()}
        for name, module in list(sys.modules.items()):
            # Asking a module for an attribute could import more, or warn.
            fields = getattr(module, "__dict__", {}) if "." not in name and not name.startswith("_") else {}
            if isinstance(fields.get("__version__"), str) and "-packages" in str(fields.get("__file__")):
                versions[name] = str(fields["__version__"])
        return {"versions": {**versions, **{name: str(version) for name, version in self._counter.versions.items()}}}
