"""Powers, factorials and binomials, whose arguments must be whole numbers of modest size."""

from fractions import Fraction
from math import prod

from exactmm.logic.terms import (
    Add,
    Apply,
    Constant,
    Indicator,
    Multiply,
    Number,
    Position,
    Power,
    Sign,
    Size,
    SubsampleSize,
    Sum,
    Term,
    number,
)
from exactmm.notation.syntax import Factorial, Scripted, Tree
from exactmm.reading.limits import MAX_COUNT, MAX_DEGREE, check_size
from exactmm.reading.scope import Scope, Unsettled, quoted


def raised(base: Term, exponent: Tree | None, scope: Scope) -> Term:
    if exponent is None:
        return base
    term = scope.term(exponent)
    value = constant_value(term)
    if value is None and _is_whole(term) and _is_modest(term):
        return Power(base, term)
    if value is None or value.denominator not in (1, 2, 4):
        raise Unsettled(f"the exponent {quoted(exponent)} is not a whole number or a half")
    if abs(value) > MAX_DEGREE:
        raise Unsettled(f"the exponent {quoted(exponent)} is beyond the limit of {MAX_DEGREE:,}")
    while value.denominator > 1:
        base, value = Apply("sqrt", (base,)), 2 * value
    power = base if value == 1 else Power(base, number(value))
    check_size(power, scope.notes)
    return power


def finished(value: Term, factor: Tree, scope: Scope) -> Term:
    """The value of a bracket, with the exponents and factorials that follow it in ``factor``."""
    match factor:
        case Scripted(inner, None, exponent):
            return raised(finished(value, inner, scope), exponent, scope)
        case Factorial(inner):
            return factorial(finished(value, inner, scope), inner)
    return value


def factorial(argument: Term, written: Tree) -> Term:
    return Apply("factorial", (_counted(argument, written),))


def binomial(upper: Tree, lower: Tree, scope: Scope) -> Term:
    return Apply("binomial", tuple(_counted(scope.term(each), each) for each in (upper, lower)))


def _counted(term: Term, written: Tree) -> Term:
    if not _is_whole(term):
        cure = "n is the sample size only under design fixed-size or srs"
        raise Unsettled(f"{quoted(written)} is not known to be a whole number ({cure})")
    value = constant_value(term)
    if not (_is_modest(term) if value is None else abs(value) <= MAX_COUNT):
        raise Unsettled(f"{quoted(written)} is too large to count with (limit {MAX_COUNT:,})")
    return term


def constant_value(term: Term) -> Fraction | None:
    """The number that a term of plain arithmetic stands for; its size has been checked."""
    if isinstance(term, Number):
        return term.value
    if not isinstance(term, Add | Multiply | Power):
        return None
    values = [value for child in term.children if (value := constant_value(child)) is not None]  # type: ignore[arg-type]
    if len(values) < len(term.children):
        return None
    if isinstance(term, Power):
        return values[0] ** int(values[1]) if values[0] or values[1] >= 0 else None
    return Fraction(sum(values) if isinstance(term, Add) else prod(values))


def _is_whole(term: Term) -> bool:
    match term:
        case Constant("N" | "n") | Size() | SubsampleSize() | Indicator() | Position() | Sign():
            return True
        case Apply("factorial" | "binomial"):
            return True
        case Add(parts) | Multiply(parts) | Apply("abs" | "min" | "max", parts):
            if all(map(_is_whole, parts)):
                return True
        case Sum(_, _, body):
            return _is_whole(body)
        case Power(base, Number(exponent)) if exponent >= 0:
            return _is_whole(base)
    value = constant_value(term)
    return value is not None and value.denominator == 1


def _is_modest(term: Term) -> bool:
    """Whether a whole number stays small in a small population."""
    for node in term.walk():
        match node:
            case Apply("factorial" | "binomial"):
                return False
            case Power(base, exponent) if exponent != number(2) or not isinstance(base, Constant):
                return False
            case Number(value) if abs(value) > MAX_DEGREE:
                return False
    return True
