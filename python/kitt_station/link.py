"""Calls to the station over loopback. host/loader/channel.ts is the other end."""

import _thread
import json
import math
import os
import re
import socket
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from . import clock


class InputError(ValueError):
    """A bad argument or setting. The message names the remedy."""


class JobError(RuntimeError):
    """The input was fine, but the job could not be done."""


class Record(dict[str, Any]):
    """A dict whose keys are attributes too: `fix.x` is `fix["x"]`."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"There is no '{name}' here, only: {', '.join(self)}")
        return self[name]


def snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])[A-Z](?=[a-z])", lambda match: "_" + match[0].lower(), name)


def camel_case(name: str) -> str:
    return re.sub(r"_([a-z])", lambda match: match[1].upper(), name)


def plain(value: Any) -> Any:
    """What JSON can hold of a value. The rest becomes text, which the station refuses by name."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {camel_case(str(key)): plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if value is None or isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return os.fspath(value) if isinstance(value, os.PathLike) else repr(value)


def _decode(text: bytes, arrays: bytes) -> Record:
    def revive(fields: dict[str, Any]) -> Any:
        if "$array" not in fields:
            return Record({snake_case(key): value for key, value in fields.items()})
        width, start, end = fields["$array"]
        if width == 1:
            return arrays[start:end]
        import numpy

        return numpy.frombuffer(arrays[start:end], f"<f{width}").copy()

    reply: Record = json.loads(text, object_hook=revive)
    return reply


def _receive(connection: socket.socket, size: int) -> bytes:
    pieces = []
    while size > 0:
        # On Windows, Ctrl-C gets through only between two waits.
        with suppress(TimeoutError):
            pieces.append(connection.recv(size))
            if not pieces[-1]:
                raise ConnectionError
            size -= len(pieces[-1])
    return b"".join(pieces)


class Link:
    """Each call has a connection to itself, so threads, and a `__del__` in the middle of a call, do not mix."""

    def __init__(self, address: str) -> None:
        self._port, self._secret = address.split(":")
        self._idle: list[socket.socket] = []
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._idle.clear)

    def call(self, op: str, *args: Any) -> Any:
        request = json.dumps({"op": op, "args": plain(args), "at": clock.station_time()}).encode() + b"\n"
        connection = None
        try:
            connection = self._take_connection()
            connection.sendall(request)
            text_size, arrays_size = struct.unpack("<II", _receive(connection, 8))
            reply = _decode(_receive(connection, text_size), _receive(connection, arrays_size))
        except BaseException as error:
            # This is how the station learns that a call was interrupted.
            if connection:
                connection.close()
            if isinstance(error, OSError):
                raise JobError("The station has ended. Start a new one.") from None
            raise
        self._idle.append(connection)
        clock.follow(reply.get("now"))
        for line in reply.get("printed", []):
            getattr(sys, line.stream).write(line.text)
        if "error" in reply:
            raise (InputError if reply.error.input else JobError)(reply.error.message)
        clock.catch_up()
        return reply.get("result")

    def end_with_station(self) -> None:
        """Leaves no process behind, even if the station is killed."""

        def wait() -> None:
            with suppress(OSError):
                connection.sendall(b'{"op": "lifeline"}\n')
                connection.recv(1)
            os._exit(1)

        connection = self._connect(timeout=None)
        _thread.start_new_thread(wait, ())

    def _take_connection(self) -> socket.socket:
        try:
            return self._idle.pop()
        except IndexError:
            return self._connect(timeout=0.1)

    def _connect(self, timeout: float | None) -> socket.socket:
        connection = socket.socket()
        connection.connect(("127.0.0.1", int(self._port)))
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.sendall(self._secret.encode() + b"\n")
        connection.settimeout(timeout)
        return connection


#: The station behind the stand-ins: that of `kitt run`, or of `use_stand_ins()`.
current: Link | None = None


def station() -> Link:
    if current is None:
        raise JobError("No station is running. Start the program with kitt run, or call kitt.use_stand_ins() first.")
    return current


def call(op: str, *args: Any) -> Any:
    return station().call(op, *args)


def lacking(owner: str) -> Callable[..., Any]:
    """A `__getattr__`, for a module or a class, that names what a stand-in does not have."""

    def refuse(*args: Any) -> Any:
        raise AttributeError(f"KITT Station's stand-in lacks {owner}.{args[-1]}. Its python.md lists what it has.")

    return refuse
