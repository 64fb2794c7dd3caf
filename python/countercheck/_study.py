"""Running and checking studies."""

from __future__ import annotations

import json
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Union

from . import _toml
from ._binary import Error, call, find_binary
from ._config import build_config
from ._results import Results

Config = Union[str, "os.PathLike[str]", None]

_HEADER = "# Written by countercheck.run(), which replaces it. To edit it, delete this line.\n"
_MARKER = ".countercheck-inputs"


class IncompleteError(Error):
    """Some tasks of a run failed. `results` has all the rest, and the report names them."""

    def __init__(self, message: str, results: Results) -> None:
        super().__init__(message)
        self.results = results


def run(
    config: Config = None,
    *,
    out: str | os.PathLike[str],
    jobs: int | None = None,
    redo: Iterable[str] = (),
    executor: str = "local",
    quiet: bool = False,
    **study: Any,
) -> Results:
    """Run a study, or resume it, and return its results. The named keywords are the flags of `countercheck run`.

    Give either `config`, a TOML file or the name of an embedded config, or these keywords:

    graph       A graph of NetworkX, PyTorch Geometric or this package, or a file.
    queries     A list of such graphs or of names such as "triangle", a folder, or a dict with lists of graphs
                under "train", "validation" and "test". Without it they are sampled.
    dataset     A dict of further keys of [[dataset]], such as {"source": "yeast", "sizes": [4, 8]}.
    counters    A list of built-in kinds, of your own classes or their instances, and of dicts with the keys
                of [[counter]], such as {"kind": MyCounter, "name": "wide", "options": {"width": 128}}.
    attacks     The same for attacks.
    label, edge_label, directed, semantics
                As in count().

    `name`, `seeds`, `split`, `slurm` and the keys of [robustness], such as `budgets`, are passed on. The config is then
    written to the working folder as OUT.study.toml, and the files that it names to OUT.inputs.
    """
    find_binary()
    if config is None:
        config = _write_study(Path(out), study)
    else:
        _refuse_both(config, study)
    flags = [f"--out={os.fspath(out)}", f"--executor={executor}", *([f"--jobs={jobs}"] if jobs else [])]
    flags += [f"--redo={name}" for name in ([redo] if isinstance(redo, str) else redo)]
    try:
        call(["run", *flags, "--", os.fspath(config)], show=not quiet)
    except Error as error:
        if str(error).startswith("the results are incomplete"):
            raise IncompleteError(str(error), Results(out)) from None
        raise
    return Results(out)


def check(config: Config = None, *, timeout: float | None = None, quiet: bool = False, **study: Any) -> list[str]:
    """Try a study's programs on a few queries, as `countercheck check` does. It takes the study as run() does.

    Return the remarks. A fault raises Error, with the program's own words.
    """
    find_binary()
    flags = [] if timeout is None else [f"--timeout={timeout:f}s"]
    if config is not None:
        _refuse_both(config, study)
        return _check(os.fspath(config), flags, quiet)
    with tempfile.TemporaryDirectory(prefix="countercheck-") as folder:
        text = _toml.dumps(build_config(Path(folder), **study))
        descriptor, path = tempfile.mkstemp(prefix=".check-", suffix=".toml", dir=".")
        try:
            with open(descriptor, "w", encoding="utf-8") as file:
                file.write(text)
            return _check(path, flags, quiet)
        finally:
            os.remove(path)


def _check(config: str, flags: list[str], quiet: bool) -> list[str]:
    output, _ = call(["check", "--json", *flags, "--", config], show=False)
    steps = [json.loads(line) for line in output.splitlines()]
    if not quiet:
        print("\n".join("{result:6}  {subject}, {step}: {detail}".format(**step) for step in steps))
    return ["{subject}: {detail}".format(**step) for step in steps if step["result"] == "remark"]


def _refuse_both(config: Config, study: Mapping[str, Any]) -> None:
    if study:
        raise TypeError(f"give either a config, such as {config}, or keywords such as {next(iter(study))}, not both")


def _write_study(out: Path, study: dict[str, Any]) -> Path:
    """Write the config and its files, and return the config's path."""
    # countercheck runs programs in the config's folder, so there the user's relative paths keep their meaning.
    out = Path(os.path.abspath(out))
    shown = out.relative_to(Path.cwd()) if out.is_relative_to(Path.cwd()) else Path(out.name)
    path = Path(re.sub(r"[\\/]", "-", str(shown)) + ".study.toml")
    inputs = out.with_name(out.name + ".inputs")
    if path.exists() and not path.read_bytes().startswith(_HEADER.strip().encode()):
        raise Error(f"{path} was not written by run(), which needs that name: move it away, or choose another `out`")
    if inputs.exists() and not (inputs / _MARKER).exists():
        raise Error(f"{inputs} was not written by run(), which needs that name: move it away, or choose another `out`")
    shutil.rmtree(inputs, ignore_errors=True)
    inputs.mkdir(parents=True, exist_ok=True)
    (inputs / _MARKER).touch()
    config = build_config(inputs.relative_to(Path.cwd()) if inputs.is_relative_to(Path.cwd()) else inputs, **study)
    path.write_text(_HEADER + _toml.dumps({"name": out.name, **config}), encoding="utf-8")
    return path
