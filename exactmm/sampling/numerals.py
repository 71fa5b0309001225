"""Exact numbers as text. Each function takes an int, Fraction, fmpq or SymPy Rational."""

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


def readable(number: Any, digits: int = DIGITS) -> str:
    """A decimal for people, with the exact fraction where that is short.

    >>> readable(fmpq(21, 2)), readable(fmpq(16, 3)), readable(fmpq(10**20, 3 * 10**19 + 1))
    ('10.5', '16/3 ≈ 5.333333333', '≈ 3.333333333')
    """
    value = _as_fmpq(number)
    text = decimal(value, digits)
    if _rounded(value, _SHORT, "down") == _rounded(value, _SHORT, "up"):
        return decimal(value, max(digits, _SHORT))
    if value.height_bits() < 64 and len(str(value)) <= _SHORT:
        return f"{value} ≈ {text}"
    return f"≈ {text}"


def brief(number: Any) -> str:
    """One short spelling for a table or a message: ``0.25``, ``1/3`` or ``≈ 0.123457``."""
    exact, sign, rounded = readable(number, 6).rpartition("≈ ")
    if not sign:
        return rounded
    return exact.strip() if 0 < len(exact) <= 10 else f"≈ {rounded}"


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
