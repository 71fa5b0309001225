"""How far a check goes, unless it is told otherwise."""

DEFAULT_MAX_N = 4
LARGEST_MAX_N = 12
DEFAULT_SECONDS = 10.0
