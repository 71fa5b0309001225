"""Exact linear programming, with which both engines search for certificates.

Nothing trusts it: each engine checks the combination that it proposes.
"""

from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from flint import fmpq

from exactmm.budget import Budget

Key = TypeVar("Key", bound=Hashable)
Row = dict[int, fmpq]
_TARGET, _ZERO = -1, fmpq(0)


def combination(
    target: Mapping[Key, int | Fraction],
    nonnegative: Sequence[Mapping[Key, int | Fraction]],
    free: Sequence[Mapping[Key, int | Fraction]],
    budget: Budget,
) -> dict[int, Fraction] | None:
    """Weights with which sparse vectors add up to ``target``, or None if there are none.

    The result maps positions in ``[*nonnegative, *free]`` to weights, and omits zeros.

    >>> one = Fraction(1)
    >>> combination({"x": one}, [{"x": one, "y": one}], [{"y": 2 * one}], Budget(1))
    {0: Fraction(1, 1), 1: Fraction(-1, 2)}
    """
    table: dict[Key, Row] = {}
    for position, column in ((_TARGET, target), *enumerate((*nonnegative, *free))):
        for key, value in column.items():
            if value:
                table.setdefault(key, {})[position] = fmpq(value.numerator, value.denominator)
    rows = list(table.values())

    solved: list[tuple[int, Row]] = []
    for position in range(len(nonnegative), len(nonnegative) + len(free)):
        if holders := [row for row in rows if position in row]:
            budget.check()
            pivot = min(holders, key=len)
            _pivot(holders, pivot, position)
            rows = [row for row in rows if row and row is not pivot]
            solved.append((position, pivot))

    weights = _feasible(_without_forced_zeros(rows), budget)
    if weights is None:
        return None
    for position, row in reversed(solved):
        known = sum((value * weights.get(other, _ZERO) for other, value in row.items()), _ZERO)
        weights[position] = row.get(_TARGET, _ZERO) - known
    return {k: Fraction(int(x.p), int(x.q)) for k, x in sorted(weights.items()) if x}


def _without_forced_zeros(rows: list[Row]) -> list[Row]:
    """Drop the columns of each equation that says a sum of like-signed weights is zero."""
    while forced := {
        position
        for row in rows
        if _TARGET not in row and len({value > 0 for value in row.values()}) == 1
        for position in row
    }:
        trimmed = ({k: value for k, value in row.items() if k not in forced} for row in rows)
        rows = [row for row in trimmed if row]
    return rows


def _feasible(rows: list[Row], budget: Budget) -> Row | None:
    """The first phase of the simplex method, with Bland's rule against cycling."""
    rows = [{k: -v for k, v in row.items()} if row.get(_TARGET, _ZERO) < 0 else row for row in rows]
    basis = [-2 - position for position in range(len(rows))]
    cost: Row = {}
    for row in rows:
        _add(cost, row, fmpq(1))
    while cost.get(_TARGET):
        budget.check()
        entering = min((k for k, value in cost.items() if k >= 0 and value > 0), default=None)
        if entering is None:
            return None
        leaving = min(
            (position for position, row in enumerate(rows) if row.get(entering, _ZERO) > 0),
            key=lambda at: (rows[at].get(_TARGET, _ZERO) / rows[at][entering], basis[at]),
        )
        _pivot([*rows, cost], rows[leaving], entering)
        basis[leaving] = entering
    return {k: row.get(_TARGET, _ZERO) for k, row in zip(basis, rows, strict=True) if k >= 0}


def _pivot(rows: Sequence[Row], pivot: Row, position: int) -> None:
    scale = pivot[position]
    for key in pivot:
        pivot[key] /= scale
    for row in rows:
        if row is not pivot and position in row:
            _add(row, pivot, -row[position])


def _add(row: Row, other: Row, weight: fmpq) -> None:
    for key, value in other.items():
        if total := row.get(key, _ZERO) + weight * value:
            row[key] = total
        else:
            del row[key]
