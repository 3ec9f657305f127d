"""The one error and the one warning that users see."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable


class QuadROMError(ValueError):
    """Bad input. The message says where, what, and what to do."""


class QuadROMWarning(UserWarning):
    """The work went on, but not quite as asked or with less to trust."""


def warn(message: str) -> None:
    """Issue a `QuadROMWarning`."""
    warnings.warn(message, QuadROMWarning, stacklevel=3)


def choices(wanted: str, known: Iterable[str]) -> str:
    """The end of an error about an unknown name: "It has: U, p. Did you mean 'U'?"."""
    names = list(known)
    text = f"It has: {', '.join(names) or 'none'}."
    folded = {name.casefold(): name for name in names}
    close = difflib.get_close_matches(str(wanted).casefold(), folded, n=1)
    return f"{text} Did you mean {folded[close[0]]!r}?" if close else text
