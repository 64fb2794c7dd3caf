"""Imports of the libraries that only some functions need."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def extra(name: str) -> Iterator[None]:
    """Say how to install a library whose import fails in the block."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            f"this needs {error.name}: install it, or run `pip install './python[{name}]'` in a clone of countercheck",
            name=error.name,
        ) from error
