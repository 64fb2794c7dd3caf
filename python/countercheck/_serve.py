"""The loop that answers countercheck."""

from __future__ import annotations

import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Union

from ._attack import Attack, AttackSession
from ._channel import PROTOCOL, Channel, Message
from ._counter import Counter, CounterSession
from ._program import seed_libraries
from ._shipping import unpack

Servable = Union[Counter, Attack, type[Counter], type[Attack]]


def serve(program: Servable) -> None:
    """Answer countercheck's requests on standard input with a counter or an attack, or with its class."""
    serve_loaded(lambda: program)


def serve_packed(path: str) -> None:
    """Serve what run() has packed into a file."""
    serve_loaded(lambda: unpack(Path(path).read_bytes()))


def serve_loaded(load: Callable[[], Servable]) -> None:
    """Serve what load() returns. Nothing that it prints can disturb the protocol."""
    if sys.stdin is None or sys.stdin.isatty() or "ipykernel" in type(sys.stdout).__module__:
        raise RuntimeError(
            "serve() is for a script that countercheck starts: name the script in a config's `command` "
            "and run `countercheck check CONFIG`, or pass the class to countercheck.run()"
        )
    channel = Channel()
    session: CounterSession | AttackSession | None = None
    while (request := channel.receive()) is not None:
        try:
            if session is None:
                session = _start(load(), request, channel)
                answer = session.started()
            else:
                answer = session.answer(request)
        except Exception as error:
            answer = _failure(error, request)
        channel.send(answer)


def _start(program: Servable, request: Message, channel: Channel) -> CounterSession | AttackSession:
    if request["protocol"] != PROTOCOL:
        raise RuntimeError(f"countercheck speaks protocol {request['protocol']}; update the Python package to match")
    seed_libraries(request["seed"])  # for weights that __init__ draws
    instance = program() if isinstance(program, type) else program
    if isinstance(instance, Counter):
        return CounterSession(instance, request)
    if isinstance(instance, Attack):
        return AttackSession(instance, request, channel)
    raise TypeError(f"{type(instance).__name__} must be a subclass of countercheck.Counter or countercheck.Attack")


def _failure(error: Exception, request: Message) -> Message:
    if request["type"] == "estimate":
        print(f"query {request['query']['name']}:", file=sys.stderr)
    # The user's own frames are those of interest, if there are any.
    frames = error.__traceback__
    while frames is not None and frames.tb_frame.f_globals.get("__package__") == __package__:
        frames = frames.tb_next
    traceback.print_exception(type(error), error, frames)
    sys.stderr.flush()
    return {"id": request.get("id"), "error": f"{type(error).__name__}: {error}"}
