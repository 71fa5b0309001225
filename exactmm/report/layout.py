"""Plain-text layout for the reports on frames."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len, set_cell_size

MAX_LISTED = 12


def printable(text: str) -> str:
    """A user's text without the characters that would steer a terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def columns(rows: Iterable[Sequence[str]]) -> list[str]:
    """Indented lines, with the cells of each column aligned on the left."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return ["  " + "  ".join(map(set_cell_size, row, widths)).rstrip() for row in cells]


def some(items: Iterable[str], count: int) -> str:
    """The first of ``count`` items, and how many more there are."""
    shown = [printable(item) for item, _ in zip(items, range(MAX_LISTED), strict=False)]
    more = f" and {count - len(shown):,} more" if count > len(shown) else ""
    return ", ".join(shown) + more or "none"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
