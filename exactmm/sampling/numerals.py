"""Exact numbers as text. Each function takes an int, Fraction, fmpq or SymPy Rational."""

from collections.abc import Callable
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_CEILING,
    ROUND_FLOOR,
    ROUND_HALF_EVEN,
    Context,
    Decimal,
)
from typing import Any, Literal

from flint import fmpq, fmpz

Rounding = Literal["nearest", "down", "up"]

DIGITS = 10
_SHORT = 16
_LONG = 40
_MODES = {"nearest": ROUND_HALF_EVEN, "down": ROUND_FLOOR, "up": ROUND_CEILING}


def _as_fmpq(number: Any) -> fmpq:
    return number if isinstance(number, fmpq) else fmpq(number.numerator, number.denominator)


def fraction(number: Any) -> str:
    """``21/2``, at any length: Python's own ``str`` stops at 4,300 digits."""
    return str(_as_fmpq(number))


def _rounded(number: fmpq, digits: int, rounding: Rounding) -> Decimal:
    # Keep a few digits more than wanted, and a last one that says whether any were dropped.
    magnitude = (number.p.bit_length() - number.q.bit_length()) * 30103 // 100000
    shift = digits + 5 - magnitude
    scaled = number * fmpq(10) ** shift
    kept = 10 * scaled.floor() + (scaled.q != 1)
    context = Context(prec=digits, rounding=_MODES[rounding], Emax=MAX_EMAX, Emin=MIN_EMIN)
    return Decimal(f"{kept}e{-shift - 1}").normalize(context)


def decimal(number: Any, digits: int = DIGITS, rounding: Rounding = "nearest") -> str:
    """At most ``digits`` significant digits, though a whole part of up to 18 is kept entire.

    >>> decimal(fmpq(2, 3), 4), decimal(fmpq(2, 3), 4, "down"), decimal(fmpq(-1, 3), 4, "down")
    ('0.6667', '0.6666', '-0.3334')
    """
    value = _as_fmpq(number)
    rounded = _rounded(value, digits, rounding)
    if digits <= rounded.adjusted() < 18:
        rounded = _rounded(value, rounded.adjusted() + 1, rounding)
    return format(rounded, "f" if -7 < rounded.adjusted() < max(digits, 18) else "e")


def significant_digits(number: fmpq, most: int) -> int:
    """The digits of a number's decimal, or ``most`` + 1 if it has more."""
    down, up = (_rounded(number, most, rounding) for rounding in ("down", "up"))
    return len(down.as_tuple().digits) if down == up else most + 1


def readable(number: Any, digits: int = DIGITS) -> str:
    """A decimal for people, with the exact fraction where that is short.

    >>> readable(fmpq(21, 2)), readable(fmpq(16, 3)), readable(fmpq(10**20, 3 * 10**19 + 1))
    ('10.5', '16/3 ≈ 5.333333333', '≈ 3.333333333')
    """
    value = _as_fmpq(number)
    text = decimal(value, digits)
    if significant_digits(value, most := max(digits, _SHORT)) <= most:
        return decimal(value, most)
    if value.height_bits() < 64 and len(str(value)) <= _SHORT:
        return f"{value} ≈ {text}"
    return f"≈ {text}"


def brief(number: Any, digits: int = 6) -> str:
    """One short spelling for a table or a message: ``0.25``, ``1/3`` or ``≈ 0.123457``."""
    exact, sign, rounded = readable(number, digits).rpartition("≈ ")
    if not sign:
        return rounded
    return exact.strip() if 0 < len(exact) <= 10 else f"≈ {rounded}"


def digits_apart(*numbers: Any, least: int = DIGITS) -> int:
    """How many digits tell the different ones among these numbers apart, up to a limit."""
    values = set(map(_as_fmpq, numbers))
    for digits in range(least, _LONG):
        if len({_rounded(value, digits, "nearest") for value in values}) == len(values):
            return digits + (digits > least)
    return _LONG


def apart(*numbers: Any, spell: Callable[[Any, int], str] = brief, least: int = 6) -> list[str]:
    """Spellings that differ wherever the numbers do.

    >>> apart(fmpq(3, 10), fmpq(3, 10) + fmpq(4, 10**17)), apart(1, 1 - fmpq(1, 10**99))
    (['0.3', '0.30000000000000004'], ['1', '1 − 1e-99'])
    """
    values, digits = list(map(_as_fmpq, numbers)), digits_apart(*numbers, least=least)
    rounded = [_rounded(value, digits, "nearest") for value in values]
    texts = []
    for value, shown in zip(values, rounded, strict=True):
        alike = (x for x, other in zip(values, rounded, strict=True) if other == shown)
        base = min(alike, key=fmpq.height_bits)
        gap = f" {'+' if value > base else '−'} {decimal(abs(value - base), 3)}"
        texts.append(spell(base, digits) + gap * (value != base))
    return texts


def interval(lower: Any, upper: Any, digits: int = DIGITS) -> str:
    """An enclosure, rounded outward so that it stays true; one number if its ends meet."""
    if _as_fmpq(lower) == _as_fmpq(upper):
        return readable(lower, digits)
    return f"between {decimal(lower, digits, 'down')} and {decimal(upper, digits, 'up')}"


def root_above(number: Any, digits: int = DIGITS) -> fmpq:
    """The square root if it is rational, else a bound above it, good to ``digits`` digits."""
    value = _as_fmpq(number)
    scale = fmpz(10) ** (digits + 2)
    root, remainder = (value.p * value.q * scale**2).sqrtrem()
    return fmpq(root + (remainder != 0), value.q * scale)
