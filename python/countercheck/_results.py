"""The results of a run, as Python values."""

from __future__ import annotations

import csv
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union

from ._binary import Error
from ._channel import whole_number
from ._extras import extra

if TYPE_CHECKING:
    import pandas

Value = Union[str, bool, int, float, None]

# These hold users' names, which may look like numbers or like "NA".
_TEXT_COLUMNS = frozenset(
    ["dataset", "query", "shape", "split", "attack", "against", "scope", "mode", "counter", "status", "u", "v", "label"]
)
# These are floats, even if all their values happen to be whole.
_REAL_COLUMN = re.compile(r"estimate|score|truth_low|truth_high|.*q_error|.*loss")
_WHOLE = re.compile(r"-?\d+")
_FORMULA_GUARD = re.compile(r"^'(?= *[=+\-@])")


class Results:
    """A finished run's folder."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder).absolute()
        self.report = self.folder / "report.html"
        if not (self.folder / "manifest.json").is_file():
            raise Error(f"{folder} holds no finished run")

    def __repr__(self) -> str:
        return f"Results({str(self.folder)!r})"

    @property
    def manifest(self) -> dict[str, Any]:
        """How the run came about: its config, inputs, package versions and tasks."""
        return dict(json.loads((self.folder / "manifest.json").read_text(encoding="utf-8")))

    def rows(self, name: str = "estimates") -> list[dict[str, Value]]:
        """Return results/NAME.csv, or else tables/NAME.csv. An exact count is an int with all its digits."""
        columns = self._columns(name)
        return [dict(zip(columns, row)) for row in zip(*columns.values())]

    def frame(self, name: str = "estimates") -> pandas.DataFrame:
        """Return rows(name) as a pandas frame. The column `truth` holds Python's numbers, which cannot overflow."""
        with extra("pandas"):
            import pandas

        def series(column: str, values: list[Value]) -> pandas.Series[Any]:
            if column == "truth" or any(isinstance(value, int) and abs(value) > 2**53 for value in values):
                return pandas.Series(values, dtype=object)
            if _REAL_COLUMN.fullmatch(column) and not any(isinstance(value, str) for value in values):
                return pandas.Series(values, dtype=float)
            return pandas.Series(values)

        return pandas.DataFrame({column: series(column, values) for column, values in self._columns(name).items()})

    def _columns(self, name: str) -> dict[str, list[Value]]:
        files = {path.stem: path for part in ("tables", "results") for path in (self.folder / part).glob("*.csv")}
        if name not in files:
            raise Error(f"{self.folder} has no table {name!r}, only {', '.join(sorted(files))}")
        with files[name].open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        columns = {column: [row[i] for row in rows] for i, column in enumerate(header)}
        exact = columns.get("truth_exact")
        values = {column: _parse(column, cells) for column, cells in columns.items()}
        if exact is not None and "truth" in values:
            # A sampled count is a float even where it has no fraction.
            values["truth"] = [
                float(cell) if cell and flag == "false" else value
                for cell, flag, value in zip(columns["truth"], exact, values["truth"])
            ]
        return values


def _parse(column: str, cells: list[str]) -> list[Value]:
    if column not in _TEXT_COLUMNS:
        try:
            return [_value(cell, real=bool(_REAL_COLUMN.fullmatch(column))) for cell in cells]
        except ValueError:
            pass
    return [_FORMULA_GUARD.sub("", cell) for cell in cells]


def _value(cell: str, real: bool) -> Value:
    if cell in ("", "true", "false"):
        return {"": None, "true": True, "false": False}[cell]
    return whole_number(cell) if _WHOLE.fullmatch(cell) and not real else float(cell)
