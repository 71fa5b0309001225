"""Cells as exact numbers: decimals, fractions, exponents, percentages, grouped thousands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import lcm
from typing import Any

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from exactmm.sampling.notices import shortened
from exactmm.sampling.numerals import brief
from exactmm.sampling.quotients import Quotients
from exactmm.sampling.rationals import (
    MAX_EXPONENT,
    Rationals,
    integers,
    require_storable,
    with_room,
)
from exactmm.tables.table import SEPARATOR, Table, quoted, trimmed

MAX_LENGTH = 2**17
_POWERS = integers(10**places for places in range(40))
_RATIOS = re.compile(r"(?:[0-9]{1,99} in [1-9][0-9]{0,99}\0)++")
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_SIGNS = str.maketrans("−–－\xa0\u202f\u2009’⁄．０１２３４５６７８９", "---   '/.0123456789")


@cache
def _grammar(mark: str) -> re.Pattern[str]:
    group = rf"[{_OTHER[mark]}' ]"
    whole = rf"(?:[1-9]\d{{0,2}}(?:{group}\d{{2,3}})*{group}\d{{3}}|\d*)"
    return re.compile(
        rf"(?P<sign>[-+]?)(?P<whole>{whole})(?:[{mark}](?P<places>\d*))?"
        rf"(?:[eE](?P<exponent>[-+]?\d+))?(?P<percent> ?%)?",
        re.ASCII,
    )


def parse_number(text: str, mark: str = ".") -> fmpq:
    """The exact value of a number as people write it. ``ValueError`` says what is wrong.

    >>> [parse_number(text) for text in ("0.1", "1/3", "1 in 3", "1e-3", "1,234.5", "25%")]
    [1/10, 1/3, 1/3, 1/1000, 2469/2, 1/4]
    """
    if len(text) > MAX_LENGTH:
        raise ValueError(f"has {len(text):,} characters, and a number may have {MAX_LENGTH:,}")
    text = trimmed(text).translate(_SIGNS)
    if text.startswith("(") and text.endswith(")") and text[1].isdigit():
        text = "-" + text[1:-1]  # The accountant's minus.
    elif text.endswith("-") and text[0].isdigit():
        text = "-" + text[:-1]
    parts = re.split(r"/| in ", text, maxsplit=1)
    if len(parts) == 1:
        return _decimal(parts[0], mark)
    # A space may not group thousands here: 1 100/200 would be a mixed number.
    numerator, denominator = (_decimal(part.strip().replace(" ", "?"), mark) for part in parts)
    if not denominator:
        raise ValueError("divides by zero")
    return numerator / denominator


def _decimal(text: str, mark: str) -> fmpq:
    match = _grammar(mark).fullmatch(text)
    if not match or not (match["whole"] or match["places"]):
        if (other := _grammar(_OTHER[mark]).fullmatch(text)) and other["places"]:
            raise ValueError(f"does not fit the decimal {_MARK_NAMES[mark]} that is in use")
        raise ValueError("is not a finite number; write one like 12, 0.25, 1/3 or 1e-3")
    places, exponent = match["places"] or "", fmpz((match["exponent"] or "0").lstrip("+"))
    if abs(exponent) > MAX_EXPONENT:
        raise ValueError(f"has an exponent beyond the limit of {MAX_EXPONENT:,}")
    digits = fmpz(re.sub(r"\D", "", match["whole"]) + places)
    value = digits * fmpq(10) ** int(exponent - len(places) - 2 * bool(match["percent"]))
    return -value if match["sign"] == "-" else value


def with_point(cell: str, mark: str) -> str:
    """A cell that is a number under ``mark``, spelt with a decimal point; any other as it is."""
    if mark == ".":
        return cell
    try:
        parse_number(cell, mark)
    except ValueError:
        return cell
    return cell.replace(".", "").replace(",", ".")


def _cells_like(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\0\s*'?[-+−–(]?({pattern})(?:[eE][-+]?\d+)?\s*[%)]?\s*(?=\0)")


_AMBIGUOUS = r"[1-9]\d{0,2}[.,]\d{3}"
_EITHER = {mark: _cells_like(_AMBIGUOUS.replace(".,", mark)) for mark in _OTHER}
_ONLY = {
    mark: _cells_like(
        rf"(?!{_AMBIGUOUS}\s*[%)]?\s*\0)(?:[\d{other}'’ \xa0\u202f]*[{mark}]\d+"
        rf"|[1-9]\d{{0,2}}(?:[{other}]\d{{2,3}})+[{other}]\d{{3}})"
    )
    for mark, other in _OTHER.items()
}


def decimal_mark(
    table: Table, columns: Sequence[str], *, by_convention: bool = True
) -> tuple[str, list[str]]:
    """The table's decimal mark, and a note if it rests on a convention.

    A cell such as 1,234 can be read both ways. The other cells decide, or else, if
    ``by_convention``, the delimiter.
    """
    joined = {name: f"\0{table.joined(name)}\0" for name in columns if table.has(name)}
    usual = "," if table.delimiter == ";" else "."
    doubtful = "," if table.delimiter == "," else ",."
    if not any(mark in text for mark in doubtful for text in joined.values()):
        return usual, []
    for text in joined.values():
        for mark in (usual, _OTHER[usual]):
            if _ONLY[mark].search(text):
                return mark, []
    for mark, (name, text) in product((_OTHER[usual], usual), joined.items()):
        if match := _EITHER[mark].search(text):
            cell = f"{name} {quoted(match[1])}"
            has_ungrouped = re.search(r"\0-?\d{4,}\0", text)
            is_usual = usual in match[1] or (table.delimiter == "," and not has_ungrouped)
            if by_convention and is_usual:
                reading = f"read {cell} as {brief(parse_number(match[1], usual))}"
                return usual, [f"{reading}; if that is wrong, pass --decimal '{_OTHER[usual]}'"]
            raise table.error(
                text.count(SEPARATOR, 0, match.start()),
                f"{cell} is ambiguous: its mark may separate decimals or thousands; name the "
                "decimal mark with --decimal . or --decimal ,",
            )
    return usual, []


@dataclass(frozen=True)
class NumberColumn:
    """One column of a table, read as numbers. ``units`` names the rows in messages."""

    table: Table
    name: str
    mark: str
    units: Sequence[str] | None = None

    def number(self, row: int, cell: str) -> fmpq:
        try:
            return parse_number(cell, self.mark)
        except ValueError as error:
            owner = "" if self.units is None else f" of unit {shortened(self.units[row])}"
            fault = (
                f"is {quoted(cell)}, which {error}" if cell.strip() else "is missing; fill it in"
            )
            raise self.table.error(row, f"{self.name}{owner} {fault}") from None

    def values(self, rows: Sequence[int] | None = None) -> Sequence[fmpq]:
        return self.quotients(rows).values

    def quotients(self, rows: Sequence[int] | None = None) -> Quotients:
        """The numbers in these rows, by default in all. No other row is looked at."""
        joined = self.table.joined(self.name)
        if rows is not None:
            if not rows:
                return Quotients.of([])
            joined = SEPARATOR.join(map(joined.split(SEPARATOR).__getitem__, rows))
        if _RATIOS.fullmatch(joined + SEPARATOR):
            parts = integers(map(int, joined.replace(" in ", SEPARATOR).split(SEPARATOR)))
            return Quotients(parts[::2], parts[1::2])
        digits, places, others = self._split(joined, rows)
        tops, bottoms = digits.astype(object), _POWERS[places]
        for k, value in others.items():
            tops[k], bottoms[k] = int(value.p), int(value.q)
        return Quotients(tops, bottoms)

    def vector(self) -> Rationals:
        """The column over one denominator."""
        digits, places, others = self._split(self.table.joined(self.name))
        most = int(places.max())
        common = 10**most
        for denominator in {int(value.q) for value in others.values()}:
            common = lcm(common, denominator)
            require_storable(len(digits), common)
        factors = common // _POWERS[: most + 1]
        digits = digits.astype(object) if others else with_room(digits, common)
        digits *= factors.astype(digits.dtype)[places]
        for row, value in others.items():
            digits[row] = int((value * common).p)
        return Rationals(digits, common)

    def _split(
        self, joined: str, rows: Sequence[int] | None = None
    ) -> tuple[NDArray[Any], NDArray[np.intp], dict[int, fmpq]]:
        """The digits and decimal places of the plain decimals, and the value of each other row."""
        places, unusual, longest = _scan(joined, self.mark)
        bare = joined.replace(self.mark, "")
        if not unusual and longest <= 18:
            return np.fromstring(bare.replace(SEPARATOR, " "), np.int64, sep=" "), places, {}
        digits, cells = bare.split(SEPARATOR), joined.split(SEPARATOR) if unusual else []
        others = {k: self.number(rows[k] if rows else k, cells[k]) for k in unusual}
        for k in unusual:
            digits[k], places[k] = "0", 0
        return integers(map(int, digits)), places, others


def _scan(joined: str, mark: str) -> tuple[NDArray[np.intp], list[int], int]:
    """Each cell's decimal places, the rows that are not like -12.5, and the most digits in one."""
    text = np.frombuffer((joined + SEPARATOR).encode(), np.uint8)
    ends, marks = np.flatnonzero(text == 0), np.flatnonzero(text == ord(mark))
    lengths = np.diff(ends, prepend=-1) - 1
    signed, marked = text[ends - lengths] == ord("-"), np.searchsorted(ends, marks)
    strangers = np.flatnonzero(((text < ord("0")) | (text > ord("9"))) & (text != 0))
    non_digits = np.bincount(np.searchsorted(ends, strangers), minlength=len(ends))
    mark_counts, digits = np.bincount(marked, minlength=len(ends)), lengths - non_digits
    places = np.zeros(len(ends), np.intp)
    places[marked] = ends[marked] - marks - 1
    plain = (non_digits == mark_counts + signed) & (mark_counts <= 1)
    unusual = ~plain | (digits == 0) | (digits >= len(_POWERS))
    return places, np.flatnonzero(unusual).tolist(), int(digits.max())
