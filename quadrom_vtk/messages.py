"""Messages between a process and its reading child: a line of JSON, then its arrays' bytes.

They are never pickled: ParaView's Python is another one, and a reader may have been misled.
"""

from __future__ import annotations

import json
from typing import Any

import numpy as np

_ARRAY = "\0array"  # a key that is no field's name


def send(stream: Any, message: dict[str, Any]) -> None:
    """Write plain data, which may hold numpy arrays at any depth."""
    arrays = []

    def describe(array: Any) -> object:
        arrays.append(np.ascontiguousarray(array))
        return {_ARRAY: [array.shape, array.dtype.str]}

    stream.write(json.dumps(message, default=describe).encode() + b"\n")
    for array in arrays:
        stream.write(array.reshape(-1).view(np.uint8))
    stream.flush()


def receive(stream: Any) -> dict[str, Any]:
    """Read one message, or raise EOFError if the other side has gone or says something else."""

    def restore(item: dict[str, Any]) -> object:
        if _ARRAY not in item:
            return item
        array = np.empty(*item[_ARRAY])
        if (
            array.dtype.hasobject
            or stream.readinto(array.reshape(-1).view(np.uint8)) != array.nbytes
        ):
            raise EOFError
        return array

    # Python's start-up files can print before the child takes over its output.
    while (line := stream.readline()).endswith(b"\n"):
        if line.startswith(b'{"'):
            try:
                return json.loads(line, object_hook=restore)
            except (TypeError, ValueError):
                break
    raise EOFError
