"""What one call gave, in a form that travels between processes."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Outcome:
    """A result or an error, and the warnings on the way to it."""

    result: Any = None
    error: Exception | None = None
    notices: list[tuple[str, type[Warning]]] = field(default_factory=list)

    @classmethod
    def of(cls, function: Callable[[Any], Any], item: Any) -> Outcome:
        """Call the function and hold back whatever it raises or warns."""
        outcome = cls()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                outcome.result = function(item)
            except Exception as error:
                outcome.error = error
        outcome.notices = [(str(notice.message), notice.category) for notice in caught]
        return outcome

    def replay(self) -> Any:
        """Warn, and return or raise, as the call did."""
        for message, category in self.notices:
            warnings.warn(message, category, stacklevel=2)
        if self.error is not None:
            raise self.error
        return self.result
