"""Cells as exact numbers: decimals, fractions, exponents, percentages, grouped thousands."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import lcm

from flint import fmpq, fmpz

from exactmm.errors import InputError
from exactmm.sampling.rationals import MAX_VECTOR_BITS, Rationals, integers
from exactmm.tables.table import SEPARATOR, Table, quoted, trimmed

MAX_EXPONENT = 10_000
_QUICK_LENGTH = 40
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_SIGNS = str.maketrans("−–\xa0\u202f\u2009’⁄", "--   '/")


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
    parts = re.split(r"/| in ", trimmed(text).translate(_SIGNS), maxsplit=1)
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


def _cells_like(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"\0\s*'?[-+−]?({pattern})(?:[eE][-+]?\d+)?\s*%?\s*(?=\0)")


_AMBIGUOUS = r"[1-9]\d{0,2}[.,]\d{3}"
_EITHER = _cells_like(_AMBIGUOUS)
_ONLY = {
    mark: _cells_like(
        rf"(?!{_AMBIGUOUS}\s*\0)(?:[\d{other}'’ \xa0\u202f]*[{mark}]\d+"
        rf"|[1-9]\d{{0,2}}(?:[{other}]\d{{2,3}})+[{other}]\d{{3}})"
    )
    for mark, other in _OTHER.items()
}


def decimal_mark(table: Table, columns: Sequence[str]) -> tuple[str, list[str]]:
    """The table's decimal mark, and a note if it rests on a convention.

    A cell such as 1,234 can be read both ways. The other cells decide, or else the delimiter.
    """
    joined = {name: f"\0{table.joined(name)}\0" for name in columns if table.has(name)}
    usual = "," if table.delimiter == ";" else "."
    if not any(_OTHER[usual] in text for text in joined.values()) and usual == ".":
        return usual, []
    for text in joined.values():
        for mark in (usual, _OTHER[usual]):
            if _ONLY[mark].search(text):
                return mark, []
    for name, text in joined.items():
        if match := _EITHER.search(text):
            cell = f"{name} {quoted(match[1])}"
            has_ungrouped = re.search(r"\0-?\d{4,}\0", text)
            if "," in match[1] and table.delimiter in (",", ";") and not has_ungrouped:
                reading = f"read {cell} as {parse_number(match[1], usual)}"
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
            owner = "" if self.units is None else f" of unit {self.units[row]}"
            fault = (
                f"is {quoted(cell)}, which {error}" if cell.strip() else "is missing; fill it in"
            )
            raise self.table.error(row, f"{self.name}{owner} {fault}") from None

    def _ratios(self, joined: str) -> tuple[list[int], list[int]]:
        numerators, denominators = [], []
        powers = [10**k for k in range(_QUICK_LENGTH)]
        for row, cell in enumerate(joined.split(SEPARATOR)):
            whole, _, places = cell.partition(self.mark)
            digits = whole + places
            is_plain = digits.isdecimal() or (whole[:1] == "-" and digits[1:].isdecimal())
            if is_plain and len(cell) < _QUICK_LENGTH:
                numerators.append(int(digits))
                denominators.append(powers[len(places)])
            elif (top := cell.partition(" in "))[0].isdecimal() and _is_count(top[2], cell):
                numerators.append(int(top[0]))
                denominators.append(int(top[2]))
            else:
                value = self.number(row, cell)
                numerators.append(int(value.p))
                denominators.append(int(value.q))
        return numerators, denominators

    def values(self) -> list[fmpq]:
        return list(map(fmpq, *self._ratios(self.table.joined(self.name))))

    def vector(self) -> Rationals:
        """The column over one denominator."""
        joined = self.table.joined(self.name)
        if "_" not in joined and self.mark not in joined:
            try:
                return Rationals(integers(map(int, joined.split(SEPARATOR))), 1)
            except ValueError:
                pass
        numerators, denominators = self._ratios(joined)
        common = 1
        for denominator in (distinct := set(denominators)):
            common = lcm(common, denominator)
            if common.bit_length() * len(numerators) > MAX_VECTOR_BITS:
                cause = f"{self.name} needs too large a common denominator; use short decimals"
                raise InputError(cause, self.table.file)
        factors = {denominator: common // denominator for denominator in distinct}
        return Rationals(
            integers(numerators) * integers(map(factors.__getitem__, denominators)), common
        )


def _is_count(denominator: str, cell: str) -> bool:
    return denominator.isdecimal() and len(cell) < 4 * _QUICK_LENGTH and int(denominator) > 0
