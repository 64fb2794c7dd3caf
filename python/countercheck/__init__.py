"""Test your own subgraph counter or attack with the program countercheck.

Subclass Counter or Attack. Then either pass it to run(), or call serve() in a script that a config names.
The package holds no algorithm: the program does all counting, attacking and reporting.
"""

from ._attack import Attack, Task, Truth
from ._binary import Error
from ._count import count
from ._counter import Counter, Example
from ._graph import WILDCARD, Change, Edge, Graph
from ._results import Results
from ._serve import serve
from ._study import IncompleteError, check, run

__all__ = [
    "WILDCARD",
    "Attack",
    "Change",
    "Counter",
    "Edge",
    "Error",
    "Example",
    "Graph",
    "IncompleteError",
    "Results",
    "Task",
    "Truth",
    "check",
    "count",
    "run",
    "serve",
]
