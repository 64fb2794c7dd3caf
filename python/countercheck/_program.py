"""What counters and attacks have in common."""

from __future__ import annotations

import random
import sys
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

from ._channel import Message
from ._graph import Graph, graph_from_wire


class Program:
    """The attributes below are set before start() is called, but not yet in __init__()."""

    options: Mapping[str, Any] = MappingProxyType({})
    """The config's `options`."""
    seed: int = 0
    """The source of all random numbers. The generators of random, NumPy and PyTorch are seeded with it."""
    semantics: str = "mono"
    """Which embeddings count: "mono", "induced" or "homo"."""

    def start(self, graph: Graph) -> None:
        """Prepare for the clean graph. Every process calls this first."""


def start(program: Program, request: Message) -> Graph:
    """Start the program, and return the clean graph."""
    program.options, program.seed, program.semantics = request["options"], request["seed"], request["semantics"]
    graph = graph_from_wire(request["graph"])
    seed_libraries(program.seed)
    loaded = _seeded_libraries()
    program.start(graph)
    if _seeded_libraries() != loaded:
        seed_libraries(program.seed)
    return graph


def _seeded_libraries() -> list[str]:
    return [name for name in ("numpy", "torch") if name in sys.modules]


def seed_libraries(seed: int) -> None:
    """Seed the global generators, without importing a library that the program does not use."""
    random.seed(seed)
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed(seed % 2**32)
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(seed)
