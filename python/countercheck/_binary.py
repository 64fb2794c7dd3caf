"""Finding and running the program countercheck."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, TextIO


class Error(Exception):
    """countercheck is missing, or has failed. The text is its own."""


def find_binary() -> str:
    named = os.environ.get("COUNTERCHECK_BINARY")
    # A notebook's kernel often lacks the PATH of the user's shell.
    folders = [os.environ.get("PATH"), os.path.dirname(sys.executable), os.environ.get("GOBIN")]
    path = os.pathsep.join([*filter(None, folders), os.path.expanduser("~/go/bin")])
    if found := shutil.which(named or "countercheck", path=path):
        return found
    missing = f"COUNTERCHECK_BINARY is {named}, which cannot be run" if named else "it is not on the PATH"
    raise Error(
        f"this package needs the program countercheck, and {missing}. Install it with "
        "`go install ./cmd/countercheck` in a clone of countercheck, or unpack a release's archive. "
        "Then put it on the PATH, or set COUNTERCHECK_BINARY to its file."
    )


def call(arguments: Sequence[str], *, show: bool) -> tuple[str, str]:
    """Run the program, and return its output and its notices. With `show` they also appear as they come."""
    process = subprocess.Popen(
        [find_binary(), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )
    output: list[str] = []
    notices: list[str] = []
    failure: list[str] = []

    # A notebook shows only what goes through sys.stdout and sys.stderr.
    def copy(source: IO[str], kept: list[str], shown: TextIO) -> None:
        for line in source:
            if kept is notices and line.startswith("countercheck: "):
                kept = failure
            kept.append(line)
            if show and kept is not failure:
                with suppress(OSError, ValueError):  # A closed or ASCII-only stream must not block the program.
                    print(line, end="", file=shown, flush=True)

    with process:
        assert process.stdout is not None and process.stderr is not None
        reader = threading.Thread(target=copy, args=(process.stdout, output, sys.stdout))
        reader.start()
        try:
            copy(process.stderr, notices, sys.stderr)
        except BaseException:
            _stop(process)
            raise
        finally:
            reader.join()
    if process.returncode != 0:
        text = "".join(failure or notices[-20:]).removeprefix("countercheck: ").strip()
        raise Error(text or f"countercheck ended with status {process.returncode}")
    return "".join(output), "".join(notices)


def _stop(process: subprocess.Popen[str]) -> None:
    # In a terminal it has got the Ctrl-C too, and a second signal would end it before it has ended its programs.
    with suppress(subprocess.TimeoutExpired):
        process.wait(1)
    process.terminate()
    process.wait()
