"""The limits that keep a short formula from standing for an enormous one."""

from collections.abc import Iterator
from contextlib import contextmanager

from exactmm.logic.terms import IllSorted, Multiply, Node, Number, Power
from exactmm.reading.scope import Notes, Unsettled

MAX_DEGREE = 1000
MAX_DIGITS = 300
MAX_COUNT = 5000  # the largest factorial
MAX_DEFINITION_DEPTH = 40
MAX_HEIGHT = 120
MAX_SIZE = 50_000
MAX_STEPS = 20_000

_TOO_DEEP = "the formula is nested too deeply once its definitions are written out; simplify them"
_TOO_LARGE = "the formula is too large once its definitions are written out; simplify them"


def count_step(notes: Notes) -> None:
    notes.steps += 1
    if notes.steps > MAX_STEPS:
        raise Unsettled(_TOO_LARGE)


def check_size(node: Node, notes: Notes) -> None:
    size, height, degree = _measure(node, notes.measures)
    if size > MAX_SIZE:
        raise Unsettled(_TOO_LARGE)
    if height > MAX_HEIGHT:
        raise Unsettled(_TOO_DEEP)
    if degree > MAX_DEGREE:
        raise Unsettled(f"the exponents multiply out to more than the limit of {MAX_DEGREE:,}")


def _measure(node: Node, known: dict[Node, tuple[int, int, int]]) -> tuple[int, int, int]:
    """The number of nodes with shared ones counted each time, the height, and the degree."""
    if node not in known:
        parts = [_measure(child, known) for child in node.children]
        sizes, heights, degrees = zip(*parts, strict=True) if parts else ((0,), (0,), (1,))
        degree = sum(degrees) if isinstance(node, Multiply) else max(degrees)
        if isinstance(node, Power) and isinstance(node.exponent, Number):
            degree *= abs(int(node.exponent.value))
        known[node] = 1 + sum(sizes), 1 + max(heights), degree
    return known[node]


@contextmanager
def within_depth() -> Iterator[None]:
    """Brackets and definitions can each keep their limit, and together exhaust Python's stack."""
    try:
        yield
    except RecursionError:
        raise Unsettled(_TOO_DEEP) from None
    except IllSorted as error:
        raise Unsettled(f"its indices do not fit together: {error}") from None
