"""The lines of JSON between countercheck and this process, out of reach of all other code."""

from __future__ import annotations

import json
import os
import sys
from decimal import Decimal
from typing import Any

Message = dict[str, Any]

PROTOCOL = 1


def whole_number(digits: str) -> int:
    """Return int(digits), without Python's limit on their number."""
    return int(digits) if len(digits) < 600 else int(Decimal(digits))


class Channel:
    """Takes standard input and output for itself, at the level of the operating system.

    Afterwards print(), C code and child processes write to standard error, and read an empty input.
    What is still in a buffer goes there too.
    """

    def __init__(self) -> None:
        self._requests = os.fdopen(os.dup(0), "rb")
        self._answers = os.fdopen(os.dup(1), "wb")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        # countercheck skips what was printed before, provided that its last line is ended.
        self._answers.write(b"\n")

    def receive(self) -> Message | None:
        """Return the next request, or None at the end of the input."""
        line = self._requests.readline()
        return json.loads(line, parse_int=whole_number if b'"counts"' in line[:20] else None) if line else None

    def send(self, message: Message) -> None:
        self._answers.write(json.dumps(message, allow_nan=False).encode() + b"\n")
        self._answers.flush()
