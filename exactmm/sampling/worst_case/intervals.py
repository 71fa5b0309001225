"""Interval arithmetic in rationals on a SymPy expression."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TypeAlias

import sympy
from flint import fmpq
from sympy import Expr, Symbol
from sympy.logic.boolalg import BooleanTrue

from exactmm.errors import InputError
from exactmm.sampling.numerals import root_above
from exactmm.sampling.rationals import rational

Span: TypeAlias = tuple[fmpq, fmpq]
_Step: TypeAlias = Callable[..., Span]


class Unbounded(ArithmeticError):
    """The expression may be undefined somewhere in the box."""


def span_function(function: Expr, symbols: Sequence[Symbol]) -> Callable[[Sequence[Span]], Span]:
    """A function from spans of the symbols to a span that holds every value of the expression."""
    slots = {symbol: slot for slot, symbol in enumerate(symbols)}
    steps: list[tuple[_Step, list[int]]] = []

    def visit(node: Expr) -> int:
        if node not in slots:
            step, operands = _step(node)
            steps.append((step, [visit(operand) for operand in operands]))
            slots[node] = len(slots)
        return slots[node]

    result = visit(function)

    def evaluate(box: Sequence[Span]) -> Span:
        spans = list(box)
        for step, operands in steps:
            spans.append(step(*(spans[slot] for slot in operands)))
        return spans[result]

    return evaluate


def _step(node: Expr) -> tuple[_Step, Sequence[Expr]]:
    match node:
        case sympy.Rational():
            value = rational(node, "a constant")
            return lambda: (value, value), ()
        case sympy.Add():
            return lambda *spans: tuple(map(sum, zip(*spans, strict=True))), node.args
        case sympy.Mul():
            return lambda *spans: reduce(_product, spans), node.args
        case sympy.Max() | sympy.Min() | sympy.Or() | sympy.And():
            choose = max if isinstance(node, sympy.Max | sympy.Or) else min
            return lambda *spans: tuple(map(choose, zip(*spans, strict=True))), node.args
        case sympy.Piecewise():
            return _branches, [part for piece in node.args for part in piece.args]
        case sympy.Rel():
            return lambda span: _truth(span, node.rel_op), [node.lhs - node.rhs]
        case BooleanTrue():
            return lambda: (fmpq(1), fmpq(1)), ()
        case sympy.Abs():
            return _absolute, node.args
        case sympy.Pow() if node.exp.is_Integer:
            return lambda span: _power(span, int(node.exp)), [node.base]
        case sympy.Pow() if (2 * node.exp).is_Integer:
            return lambda span: _power(_root(span), int(2 * node.exp)), [node.base]
    raise InputError(
        f"the worst case cannot be bounded through {node.func.__name__}; it can through "
        "arithmetic, whole powers, square roots, Abs, Max, Min and Piecewise"
    )


def _truth(span: Span, operator: str) -> Span:
    """Whether a value compares so with 0, as 1 or 0: at the least and at the most."""
    low, high = span
    signs = {"<": low < 0, "=": low <= 0 <= high, ">": high > 0}
    wanted = {"!=": "<>"}.get(operator, operator)
    answers = [sign in wanted for sign, possible in signs.items() if possible]
    return fmpq(int(all(answers))), fmpq(int(any(answers)))


def _branches(*parts: Span) -> Span:
    """The hull of the pieces that may be taken. The parts are values and conditions in turn."""
    ends: list[fmpq] = []
    for value, (surely, possibly) in zip(parts[::2], parts[1::2], strict=True):
        ends += value if possibly else ()
        if surely:
            return min(ends), max(ends)
    raise Unbounded


def _product(first: Span, second: Span) -> Span:
    corners = [a * b for a in first for b in second]
    return min(corners), max(corners)


def _absolute(span: Span) -> Span:
    low, high = span
    return max(low, -high, fmpq()), max(high, -low)


def _power(span: Span, exponent: int) -> Span:
    low, high = span if exponent % 2 else _absolute(span)
    if exponent >= 0:
        return low**exponent, high**exponent
    if low <= 0 <= high:
        raise Unbounded
    return high**exponent, low**exponent


def _root(span: Span) -> Span:
    low, high = span
    if low < 0:
        raise Unbounded
    return low / root_above(low, 15) if low else low, root_above(high, 15)
