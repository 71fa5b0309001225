"""Ways to reduce an inequality to simpler ones: factor it, complete a square, or go termwise."""

from collections.abc import Callable
from dataclasses import dataclass

from exactmm.logic.sorts import Sort, of_sort, sort_of
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    ONE,
    SAMPLE,
    TRUE,
    ZERO,
    Add,
    And,
    Apply,
    Expect,
    Inclusion,
    Indicator,
    Member,
    Multiply,
    Not,
    Number,
    Operator,
    Relation,
    Same,
    Sign,
    Sum,
    Term,
    included,
    number,
    size_of,
    unit,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.designs import FIXED_SIZE
from exactmm.prover.kernel.polynomial import (
    Monomial,
    Polynomial,
    factors,
    ordered,
)
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.factors import factorise
from exactmm.prover.tactics.pieces import Algebra, SignedTerm
from exactmm.prover.tactics.roots import Show, by_squaring


@dataclass(frozen=True)
class Reduction:
    """``show`` tries a smaller goal of the same kind: that a term is ≥ or > zero.

    A ``simple`` reduction only factors, and goes termwise with the likeliest weights.
    """

    algebra: Algebra
    show: Show
    simple: bool = False

    def reduce(self, target: Term, operator: Operator) -> SignedTerm | None:
        """That the target is ≥ or > zero, by the first way that works.

        >>> say(Reduction(algebra, lambda *_: None).reduce(term("x^2 - 2xy + y^2"), ">="))
        ⊢ x² − 2xy + y² ≥ 0
        """
        value = self.algebra.expand(target)
        ways: list[Callable[[Polynomial, Operator], SignedTerm | None]] = [
            lambda value, _: by_squaring(value, self.show, self.algebra),
            self._by_factors,
            self._by_values,
            self._by_branches,
            self._samplewise,
            self._termwise,
            self._by_completing_a_square,
        ]
        for way in (self._by_factors, self._termwise) if self.simple else ways:
            found = way(value, operator)
            if found and operator in (">=", found.operator):
                return found.restated(target, self.algebra)
        return None

    def _by_factors(self, value: Polynomial, operator: Operator) -> SignedTerm | None:
        scale, parts = factorise(value, self.algebra)
        if [exponent for _, exponent in parts] in ([], [1]):
            return None
        found = []
        for part, exponent in parts:
            if exponent % 2 == 0 and operator == ">=":
                found.append(pieces.square(part, None, exponent))
                continue
            if not (signed := self.show(part, operator)):
                signed, scale = self.show(-part, operator), scale * (-1) ** (exponent % 2)
            if not signed:
                return None
            found.append(pieces.power(signed, exponent))
        return pieces.times(pieces.positive(Number(scale)), *found) if scale > 0 else None

    def _by_values(self, value: Polynomial, operator: Operator) -> SignedTerm | None:
        """A sign or an indicator takes two values: show the inequality at each."""
        bases = (base for powers in value for base, _ in ordered(powers))
        base = next((base for base in bases if isinstance(base, Sign | Indicator)), None)
        if base is None or operator != ">=":
            return None
        high = (ONE + base) / number(2) if isinstance(base, Sign) else base
        low = -1 if isinstance(base, Sign) else 0
        found = []
        for weight, at in ((high, 1), (ONE - high, low)):
            terms = ((m - {(base, 1)}, c * at if (base, 1) in m else c) for m, c in value.items())
            if not (part := self.show(Polynomial.total(terms).term, ">=")):
                return None
            found.append(pieces.times(pieces.square(weight), part))
        return pieces.plus(*found)

    def _by_completing_a_square(self, value: Polynomial, operator: Operator) -> SignedTerm | None:
        """4a(ax² + bx + c) = (2ax + b)² + (4ac − b²), for a > 0."""
        for base in dict.fromkeys(base for powers in value for base, _ in ordered(powers)):
            if (coefficients := _by_degree(value, base, 2)) is None:
                continue
            c, b, a = coefficients
            leading = self.show(number(4) * a, ">")
            if leading and (rest := self.show(number(4) * a * c - b**2, operator)):
                whole = pieces.plus(pieces.square(number(2) * a * base + b), rest)
                return pieces.times(pieces.power(leading, -1), whole)
        return None

    def _by_branches(self, value: Polynomial, operator: Operator) -> SignedTerm | None:
        """|x| is x or −x: show the inequality for each."""
        bases = (base for powers in value for base, _ in ordered(powers))
        sized = (base for base in bases if isinstance(base, Apply) and base.function == "abs")
        size = next(sized, None)
        if size is None or operator != ">=" or (parts := _by_degree(value, size, 1)) is None:
            return None
        (rest, slope), (argument,) = parts, size.arguments
        found = {}
        for branch in (argument, -argument):
            if not (shown := self.show(self.algebra.expand(rest + slope * branch).term, ">=")):
                return None
            found[branch] = shown
        goal = value.term

        def case(branch: Term) -> Theorem:
            chosen = Relation(size, "=", branch)
            change = pieces.multiple(slope, SignedTerm.of(kernel.assume(chosen), self.algebra))
            total = pieces.plus(found[branch], change)
            return kernel.discharge(chosen, total.restated(goal, self.algebra).prove())

        def prove() -> Theorem:
            conclusion = Relation(goal, ">=", ZERO)
            return kernel.propositional(conclusion, kernel.defining(size), *map(case, found))

        return SignedTerm(goal, ">=", pieces.plus(*found.values()).fixed, prove)

    def _samplewise(self, value: Polynomial, operator: Operator) -> SignedTerm | None:
        """Write the goal as one mean over the sample, with π_A as the mean of I_A."""
        if SAMPLE in value.term.free or not any(_is_mean(b) for m in value for b, _ in m):
            return None
        integrand = Add(tuple(number(c) * _integrand(powers) for powers, c in value.items()))
        found = self.show(self.algebra.expand(integrand).term, operator)
        return found and found.over(Expect(SAMPLE, found.term))

    def _termwise(self, value: Polynomial, operator: Operator) -> SignedTerm | None:
        """Write the goal as one sum, or as one symmetric double sum, as Lagrange did."""
        totals = [base for powers in value for base, k in powers if isinstance(base, Sum) and k > 0]
        for sort in sorted({sort_of(total.variable.name) for total in totals}, key=repr):
            order = max(_order(powers, sort) for powers in value)
            if order > 2 or of_sort(sort, value.term.units):
                continue
            if order == 2 and self.simple and any(map(_has_inner_sum, totals)):
                continue
            i, j = sort.named("#i"), sort.named("#j")
            sampled = all(any(isinstance(x, Member) for x in each.walk()) for each in totals)
            for weight in self._weights(i, j, order, sampled):
                entries = (number(c) * _spread(m, (i, j)[:order], weight) for m, c in value.items())
                spread = Add(tuple(entries))
                found = (
                    self._single(spread, i, operator) if order == 1 else self._double(spread, i, j)
                )
                if found:
                    return found
        return None

    def _weights(self, i: str, j: str, order: int, sampled: bool) -> list[Callable[[str], Term]]:
        """Weights that sum to 1, with which a constant becomes a sum. The likeliest is first."""
        case, even = self.algebra.case, ONE / size_of(sort := sort_of(i))
        weights: list[Callable[[str], Term]] = [lambda _: even]
        if order == 2:
            weights.append(lambda index: Indicator(Same((i, j))) if index == j else even)
        if case.selection(sort) in FIXED_SIZE and not case.is_census(sort):
            count = case.sampled(sort).term
            weights.append(lambda index: Inclusion((index,)) / count)
            weights.insert(0 if sampled else len(weights), lambda index: included(index) / count)
        return weights[:1] if self.simple else weights

    def _single(self, entry: Term, i: str, operator: Operator) -> SignedTerm | None:
        found = self.show(self.algebra.expand(entry).term, operator)
        return found and found.over(Sum(unit(i), TRUE, found.term))

    def _double(self, entry: Term, i: str, j: str) -> SignedTerm | None:
        symmetric = (entry + substitute(entry, {unit(i): j, unit(j): i})) / number(2)
        diagonal = self._single(substitute(entry, {unit(j): i}), i, ">=")
        apart = diagonal and self.show(self.algebra.expand(symmetric).term, ">=")
        row = apart and apart.over(Sum(unit(j), And((Not(Same((j, i))),)), apart.term))
        rows = row and row.over(Sum(unit(i), TRUE, row.term))
        return diagonal and rows and pieces.plus(diagonal, rows)


def _by_degree(value: Polynomial, base: Term, highest: int) -> list[Term] | None:
    """The coefficients of 1, x, … in a polynomial of exactly this degree."""
    degrees = {powers: dict(powers).get(base, 0) for powers in value}
    if not {highest} <= set(degrees.values()) <= set(range(highest + 1)):
        return None
    return [
        Polynomial((m - {(base, degree)}, c) for m, c in value.items() if degrees[m] == degree).term
        for degree in range(highest + 1)
    ]


def _is_mean(base: Term) -> bool:
    return isinstance(base, Expect) and base.variable == SAMPLE


def _integrand(powers: Monomial) -> Term:
    """A term whose mean over the sample is the monomial."""
    plain = [base for base, exponent in ordered(powers) if exponent == 1]
    for base in sorted(plain, key=_is_mean, reverse=True):
        rest = factors(powers - {(base, 1)})
        match base:
            case Expect(variable, body) if variable == SAMPLE:
                return Multiply((body, *rest))
            case Inclusion(indices) if not sort_of(indices[0]).name:
                return Multiply((*map(included, indices), *rest))
    return Multiply(factors(powers))


def _has_inner_sum(total: Sum) -> bool:
    sorts = {sort_of(node.variable.name) for node in total.walk() if isinstance(node, Sum)}
    return len(sorts) > 1


def _order(powers: Monomial, sort: Sort) -> int:
    """Over how many indices of the sort a monomial sums."""
    return sum(exponent * _depth(base, sort) for base, exponent in powers if exponent > 0)


def _depth(term: Term, sort: Sort) -> int:
    summed = isinstance(term, Sum) and sort_of(term.variable.name) == sort
    return 1 + _depth(term.body, sort) if summed else 0  # type: ignore[attr-defined]


def _spread(powers: Monomial, indices: tuple[str, ...], weight: Callable[[str], Term]) -> Term:
    """A term whose sum over all values of the indices is the monomial."""
    sort = sort_of(indices[0])
    sums = frozenset(power for power in powers if _depth(power[0], sort) and power[1] > 0)
    parts, unused = list(factors(powers - sums)), list(indices)
    for term in (base for base, exponent in ordered(sums) for _ in range(exponent)):
        guards: list[Term] = []
        while isinstance(term, Sum) and _depth(term, sort):
            at = {term.variable: unused.pop(0)}
            guards.append(Indicator(substitute(term.where, at)))
            term = substitute(term.body, at)
        parts += [*guards, term]
    return Multiply((*parts, *map(weight, unused)))
