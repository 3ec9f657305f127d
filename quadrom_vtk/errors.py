"""The one error and the one warning that users see."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Iterable


class QuadROMError(ValueError):
    """Bad input. The message says where, what, and what to do.

    Example:
        >>> try:
        ...     model.predict({"nu": 0.1})
        ... except qv.QuadROMError as error:
        ...     print(error)
        The model has no parameter 'nu'. It has: mu.
    """


class QuadROMWarning(UserWarning):
    """The work went on, but not quite as asked or with less to trust.

    Example:
        >>> import warnings
        >>> with warnings.catch_warnings(record=True) as told:
        ...     warnings.simplefilter("always", qv.QuadROMWarning)
        ...     values = model.predict({"mu": 2})
        >>> print(told[0].message)
        mu = 2 is outside the trained range [-0.3, 0.3]: the model extrapolates.
    """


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


def counted(count: int, noun: str) -> str:
    """A number of things in a message: "1 run", "2 runs"."""
    return f"{count} {noun}{'s' * (count != 1)}"
