"""Tables and formulas for Jupyter."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice
from typing import Any

from exactmm.sampling.numerals import Rounding, decimal, fraction

MAX_ROWS = 32


def _is_long(value: Any) -> bool:
    return bool(value.is_Rational and max(abs(value.p), value.q) > 10**15)


def latex(value: Any, rounding: Rounding = "nearest") -> str:
    """A SymPy object as LaTeX, with a decimal in place of a fraction too long to read."""
    import sympy

    if not _is_long(value):
        return str(sympy.latex(value))
    mantissa, _, exponent = decimal(value, rounding=rounding).partition("e")
    return mantissa + (rf"\cdot 10^{{{int(exponent)}}}" if exponent else "")


def equals(value: Any) -> str:
    return (r"\approx " if _is_long(value) else "= ") + latex(value)


def enclosure(lower: Any, upper: Any) -> str:
    """The right part of a line that places a value in an interval, rounded outward."""
    if lower == upper:
        return equals(lower)
    return rf"\in \left[{latex(lower, 'down')},\ {latex(upper, 'up')}\right]"


def cell(value: Any) -> str:
    """Text as text, anything else as mathematics, for a Markdown table."""
    if isinstance(value, str):
        plain = escape(value, quote=False)
        return "".join(f"&#{ord(c)};" if c in "\\`*_[]|$~\n" else c for c in plain)
    return "$" + equals(value).removeprefix("= ").replace("|", r"\vert ") + "$"


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """A Markdown table of the first rows. The caption and the header are Markdown already."""
    shown = [[cell(value) for value in row] for row in islice(rows, MAX_ROWS + 1)]
    if len(shown) > MAX_ROWS:
        shown[-1] = ["⋮"] * len(header)
    lines = ["| " + " | ".join(row) + " |" for row in (header, ["---"] * len(header), *shown)]
    return "\n".join([caption, "", *lines])


def equations(rows: Iterable[tuple[str, str]]) -> str:
    """Aligned lines of LaTeX. Each right part begins with its relation sign."""
    body = r" \\ ".join(f"{left} &{right}" for left, right in rows)
    return rf"$\displaystyle \begin{{aligned}} {body} \end{{aligned}}$"


def unit_set(units: Iterable[int | str]) -> str:
    return "{" + ", ".join(x if isinstance(x, str) else fraction(x) for x in units) + "}"
