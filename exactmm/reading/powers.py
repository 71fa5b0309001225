"""Exponents, and the limits on them."""

from fractions import Fraction
from math import prod

from exactmm.logic.terms import Add, Apply, Multiply, Number, Power, Term
from exactmm.notation import Tree
from exactmm.reading import names
from exactmm.reading.reader import NoMeaning, Reader, unknown

LARGEST_EXPONENT = 100
LARGEST_FACTORIAL = 1000
_MOST_BITS = 20_000


def raised(base: Term, exponent: Tree | None, reader: Reader) -> Term:
    if exponent is None:
        return base
    if names.decorates(exponent) and names.bare(exponent) != "0":
        raise unknown(exponent, "is not an exponent")
    power = reader.term(exponent)
    value = constant_value(power)
    if value is None:
        if not all(kind in ("design", "sample", "unit") for kind, _ in power.free):
            raise unknown(exponent, "is not an exponent that is known to be whole")
        return Power(base, power)
    if abs(value) > LARGEST_EXPONENT:
        raise NoMeaning(f"an exponent is larger than the limit of {LARGEST_EXPONENT}")
    if value.denominator not in (1, 2):
        raise NoMeaning("of the fractional powers, only square roots are read")
    root = base if value.denominator == 1 else Apply("sqrt", (base,))
    result = root if value.numerator == 1 else root**value.numerator
    constant_value(result)
    return result


def constant_value(term: Term) -> Fraction | None:
    """The value of plain arithmetic on numbers. One that is too large to hold is refused."""
    match term:
        case Number(value):
            return value
        case Add() | Multiply() if not term.free:
            values = [constant_value(part) for part in term.children if isinstance(part, Term)]
            known = [value for value in values if value is not None]
            if len(known) == len(values):
                return Fraction(sum(known) if isinstance(term, Add) else prod(known))
        case Power(base, Number(exponent)) if not term.free and (root := constant_value(base)):
            if max(abs(root.numerator), root.denominator).bit_length() * abs(exponent) > _MOST_BITS:
                raise NoMeaning(f"a number is larger than the limit of 2^{_MOST_BITS}")
            return root ** int(exponent)
    return None


def counted(argument: Term) -> Term:
    """The argument of a factorial or a binomial."""
    if abs(constant_value(argument) or 0) > LARGEST_FACTORIAL:
        raise NoMeaning(f"a factorial is larger than the limit of {LARGEST_FACTORIAL}!")
    return argument
