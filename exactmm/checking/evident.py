"""Provisos that hold at sight, such as N + 1 ≠ 0 or |S| ≥ 0, and so are not worth listing."""

from exactmm.logic.terms import (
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
    Sum,
    Term,
)


def is_evident(need: Formula) -> bool:
    match need:
        case ForAll(_, body):
            return is_evident(body)
        case Relation(term, "!=" | ">=" as operator, zero) if zero == ZERO:
            return _is_positive(term, strictly=operator == "!=")
    return False


def _is_positive(term: Term, *, strictly: bool) -> bool:
    match term:
        case Number(value):
            return value > 0
        case Constant() | Inclusion((_,)):
            return True
        case Inclusion() | Indicator():
            return not strictly
        case Power(_, Number(exponent)):
            return not strictly and exponent % 2 == 0
        case Multiply(factors):
            return all(_is_positive(factor, strictly=strictly) for factor in factors)
        case Add(terms):
            none_negative = all(_is_positive(each, strictly=False) for each in terms)
            return none_negative and any(_is_positive(each, strictly=strictly) for each in terms)
        case Sum(_, _, body):
            return not strictly and _is_positive(body, strictly=False)
    return False
