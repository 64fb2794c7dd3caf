"""Turns Python's objects into a config, and into the files that it names."""

from __future__ import annotations

import keyword
import os
import re
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ._attack import Attack
from ._convert import Listing, check_labelled, listing_of, write_graph, write_query
from ._counter import Counter, learns
from ._serve import Servable
from ._shipping import pack

Table = dict[str, Any]

_TOP_KEYS = ("name", "seeds", "slurm")
_DATASET_KEYS = ("semantics", "directed", "patterns", "split")

# countercheck reads this text to find the files that decide the answers.
_LAUNCHER = """# Written by countercheck.run().
import sys

sys.path[:0] = {path!r}
if False:  # These modules are watched for changes.
{imports}
from countercheck._serve import serve_packed

serve_packed(sys.argv[1])
"""


def build_config(
    folder: Path,
    *,
    graph: object = None,
    queries: object = None,
    dataset: Mapping[str, Any] | None = None,
    counters: Iterable[object] = (),
    attacks: Iterable[object] | None = None,
    label: str | None = None,
    edge_label: str | None = None,
    **keys: Any,
) -> Table:
    """Return the config for the keywords of run(), and write its files into the folder."""
    config: Table = {key: keys.pop(key) for key in _TOP_KEYS if key in keys}
    data = {**(dataset or {}), **{key: keys.pop(key) for key in _DATASET_KEYS if key in keys}}
    config["dataset"] = [_dataset(folder, data, graph, queries, label, edge_label)]
    config["counter"] = [_table(folder, item, Counter, i) for i, item in enumerate(_items(counters))] or None
    if attacks is not None:
        items = _items(attacks)
        tables = [_table(folder, item, Attack, i) for i, item in enumerate(items)]
        config["attack"] = [table for table, item in zip(tables, items) if not isinstance(item, str)] or None
        keys["attacks"] = [table.get("name", table.get("kind")) for table in tables]
    return {**config, "robustness": keys}


def _items(items: Any) -> list[object]:
    return [items] if isinstance(items, (str, Mapping, type, Counter, Attack)) else list(items)


def _dataset(
    folder: Path, table: Table, graph: object, queries: Any, label: str | None, edge_label: str | None
) -> Table:
    data: Listing | None = None
    if isinstance(graph, (str, os.PathLike)):
        table["graph"] = graph
    elif graph is not None:
        data = listing_of(graph, label, edge_label, table.get("directed"))
        check_labelled(data, label, edge_label)
        write_graph(folder / "graph.json", data)
        table["graph"] = folder / "graph.json"
        table.setdefault("directed", data.directed)
    elif not table:
        raise TypeError('a study needs a config, a graph, or a data set such as dataset={"source": "yeast"}')
    if isinstance(queries, (str, os.PathLike)):
        table["queries"] = queries
    elif queries is not None:
        for split, members in queries.items() if isinstance(queries, Mapping) else [("", queries)]:
            if split not in ("", "train", "validation", "test"):
                raise ValueError(f"queries has the key {split!r}; the splits are train, validation and test")
            for i, query in enumerate(members):
                if isinstance(query, str) and not split:
                    table["patterns"] = [*table.get("patterns", ()), query]
                    continue
                table["queries"] = folder / "queries"
                listing = listing_of(query, label, edge_label, table.get("directed", False))
                write_query(table["queries"] / split / f"{split or 'query'}-{i}", listing, data)
    return table


def _table(folder: Path, item: object, base: type[Counter] | type[Attack], position: int) -> Table:
    table: Table = dict(item) if isinstance(item, Mapping) else {"kind": item}
    program = table.get("kind", "")
    if isinstance(program, str):
        return table
    cls = program if isinstance(program, type) else type(program)
    if not issubclass(cls, base):
        raise TypeError(f"expected the name of a kind or a subclass of countercheck.{base.__name__}, not {program!r}")
    own = {"asks_counter": program.asks_counter} if base is Attack else {"learns": learns(program)}
    table = {"name": cls.__name__, **own, **table, "kind": "external"}
    # The file's name is part of the stored results' keys, so it must not depend on the position where it can be helped.
    stem = f"{base.__name__.lower()}-" + re.sub(r"\W", "-", table["name"], flags=re.ASCII).lower()
    if (folder / f"{stem}.py").exists():
        stem += f"-{position}"
    packed = _write_program(folder / f"{stem}.py", program)
    return {**table, "command": [sys.executable, folder / f"{stem}.py", packed]}


def _write_program(launcher: Path, program: Servable) -> Path:
    packed, modules = pack(program)
    launcher.with_suffix(".pickle").write_bytes(packed)
    # The interpreter finds its own library, and its installed packages, by itself.
    library = os.path.dirname(os.__file__)
    path = [os.path.abspath(entry) for entry in sys.path]
    path = [entry for entry in path if os.path.isdir(entry) and not entry.startswith(library)]
    names = (m for m in modules if all(part.isidentifier() and not keyword.iskeyword(part) for part in m.split(".")))
    imports = "".join(f"    import {name}\n" for name in names)
    launcher.write_text(_LAUNCHER.format(path=list(dict.fromkeys(path)), imports=imports), encoding="utf-8")
    return launcher.with_suffix(".pickle")
