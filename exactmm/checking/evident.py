"""Provisos that hold at sight, such as N + 1 ≠ 0 or |S| ≥ 0, and so are not worth listing."""

from exactmm.logic.claims import is_positive
from exactmm.logic.terms import (
    ONE,
    TRUE,
    ZERO,
    Add,
    Constant,
    ForAll,
    Formula,
    Inclusion,
    Indicator,
    Multiply,
    Number,
    Power,
    Relation,
    Size,
    Sum,
    Term,
    number,
)


def is_evident(need: Formula) -> bool:
    match need:
        case ForAll(_, body):
            return is_evident(body)
        case Relation(term, "!=" | ">=" as operator, zero) if zero == ZERO:
            return _is_above_zero(term, strictly=operator == "!=")
    return False


def _is_above_zero(term: Term, *, strictly: bool) -> bool:
    if is_positive(term):
        return True
    match term:
        case Inclusion() | Indicator():
            return not strictly
        case Power(base, Number(exponent)):
            return (not strictly and exponent % 2 == 0) or _is_above_zero(base, strictly=strictly)
        case Multiply(factors):
            return all(_is_above_zero(factor, strictly=strictly) for factor in factors)
        case Add((Size() | Constant("N"), minus_one)) if minus_one in (-ONE, number(-1)):
            return not strictly
        case Add(terms):
            none_negative = all(_is_above_zero(each, strictly=False) for each in terms)
            return none_negative and any(_is_above_zero(each, strictly=strictly) for each in terms)
        case Sum(_, where, body):
            return (not strictly or where == TRUE) and _is_above_zero(body, strictly=strictly)
    return False
