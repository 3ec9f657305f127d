"""Messages between ParaView and the reading process: JSON and arrays, never pickle."""

from __future__ import annotations

import io
import json
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray


def send(stream: IO[bytes], header: dict[str, Any], arrays: Sequence[NDArray[Any]] = ()) -> None:
    """Write a header and its arrays."""
    buffer = io.BytesIO()
    for array in arrays:
        np.save(buffer, array, allow_pickle=False)
    stream.write(json.dumps([header, len(arrays), buffer.tell()]).encode() + b"\n")
    stream.write(buffer.getbuffer())
    stream.flush()


def receive(stream: IO[bytes]) -> tuple[dict[str, Any], list[NDArray[Any]]]:
    """Read what `send` wrote. Raises EOFError if the other side has gone or says something else."""
    try:
        header, count, size = json.loads(stream.readline())
        buffer = io.BytesIO(stream.read(size))
        return header, [np.load(buffer, allow_pickle=False) for _ in range(count)]
    except (TypeError, ValueError):
        raise EOFError from None
