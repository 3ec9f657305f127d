"""Releasing a filter's Python attributes when VTK deletes the filter.

VTK keeps them until a new object takes the filter's address, and VTK 9.2 crashes if it releases,
at that moment, an array that is still in use.
"""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import Any

# Python's collector must not take an observer apart, along with its filter, before VTK calls it.
_OBSERVERS: set[Callable[..., None]] = set()


def release_on_delete(algorithm: Any) -> None:
    """Clear the algorithm's attributes as soon as nothing in Python or VTK refers to it."""
    attributes = vars(algorithm)
    attributes["_release"] = lambda: attributes.clear()
    # Weak, since an attribute may refer to the algorithm, which would then never be deleted.
    reference = weakref.ref(attributes["_release"])

    def observer(*_: object) -> None:
        _OBSERVERS.discard(observer)
        if release := reference():
            release()

    _OBSERVERS.add(observer)
    algorithm.AddObserver("DeleteEvent", observer)
