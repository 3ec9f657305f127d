"""Whether PyTorch is there. Only the training of a network needs it."""

from __future__ import annotations

from importlib.util import find_spec

from quadrom_vtk.errors import QuadROMError

INSTALL = "Install it with: pip install torch"


def has_torch() -> bool:
    return find_spec("torch") is not None


def require_torch(what: str, instead: str) -> None:
    if not has_torch():
        raise QuadROMError(f"{what} needs PyTorch, which is not installed. {INSTALL}. {instead}")
