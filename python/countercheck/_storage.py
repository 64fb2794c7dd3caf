"""Carries what a counter has learned from the process that trains to those that estimate."""

from __future__ import annotations

import base64
import hashlib
import pickle
import random
from typing import Any

from ._channel import Message
from ._graph import Graph
from ._shipping import pack, unpack

_FORMAT = 1
_UNPICKLABLE = (TypeError, AttributeError, RuntimeError, ValueError, pickle.PicklingError)


def store(value: object) -> Message:
    packed, data = _dumps(value)
    return {"format": _FORMAT, "packed": packed, "pickle": base64.b64encode(data).decode()}


def restore(stored: Message) -> Any:
    if stored["format"] > _FORMAT:
        raise ValueError("the model was stored by a newer version of the Python package; update it")
    data = base64.b64decode(stored["pickle"])
    return unpack(data) if stored["packed"] else pickle.loads(data)


def _dumps(value: object) -> tuple[bool, bytes]:
    try:
        return False, pickle.dumps(value)
    except _UNPICKLABLE:  # such as a network that holds a lambda
        return True, pack(value)[0]


def digests(attributes: dict[str, object]) -> dict[str, bytes]:
    """Hash the attributes that may hold something learned, so that a change in place shows too."""
    found = {}
    for name, value in attributes.items():
        # A generator must follow each process's own seed, or an attack would see the samples that are scored.
        if isinstance(value, (Graph, random.Random)) or type(value).__name__ in ("Generator", "RandomState"):
            continue
        try:
            found[name] = hashlib.sha256(_dumps(value)[1]).digest()
        except _UNPICKLABLE:  # such as an open file
            continue
    return found
