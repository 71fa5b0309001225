"""Input that is used although it was mended, or looks mistaken. Both are Python warnings."""

import warnings
from collections.abc import Sequence


class InputWarning(UserWarning):
    """The input was used as it stands, but may not be what was meant."""


class RoundingWarning(InputWarning):
    """A number was moved by the rounding in its last digits."""


def notify(message: str, category: type[InputWarning] = InputWarning) -> None:
    warnings.warn(message, category, stacklevel=3)


def shortened(text: str) -> str:
    """A user's text at a length that fits a message."""
    return text if len(text) <= 40 else text[:39] + "…"


def others(cases: Sequence[object], noun: str = "unit") -> str:
    """The end of a message about the first of several cases."""
    more = len(cases) - 1
    return f", and likewise for {more:,} more {noun}{'s' * (more > 1)}" if more else ""
