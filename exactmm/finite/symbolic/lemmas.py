"""Facts that hold by the form of a claim's own terms, and that expanding them would hide."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import combinations

from exactmm.finite.boxes import grid
from exactmm.finite.symbolic.atoms import SAMPLE_BIT
from exactmm.finite.symbolic.expansion import Expansion, Place
from exactmm.finite.symbolic.facts import (
    ANY,
    NONNEGATIVE,
    NONZERO,
    NULL,
    POSITIVE,
    Fact,
    Statement,
    either,
    plus,
    raised,
    times,
    within,
)
from exactmm.finite.symbolic.moments import Moments
from exactmm.finite.symbolic.polynomials import ONE, Polynomial, bits, powers, term, total, variable
from exactmm.logic import terms as t
from exactmm.logic.substitution import fresh, substitute

MAX_PRODUCT = 40_000  # pairs of terms in a product that is only a guess
MAX_SQUARES = 12
MAX_BOX_SIZE = 8


def structural_signs(expansion: Expansion) -> list[Fact]:
    """That squares are not negative, nor are sums, products and means of such terms."""
    known, found = expansion.atoms.signs.copy(), []

    def signs(node: t.Node, at: Place) -> int:
        return known.of(expansion.value(node, at))

    def by_form(node: t.Node, at: Place) -> int:
        match node:
            case t.Add(parts):
                return reduce(plus, (signs(part, at) for part in parts), NULL)
            case t.Multiply(parts):
                values = [expansion.value(part, at) for part in parts]
                each = (raised(known.of(x), values.count(x)) for x in dict.fromkeys(values))
                return reduce(times, each, POSITIVE)
            case t.Power(base, t.Number(k)) if k and k.denominator == 1:
                return raised(signs(base, at), k.numerator)
            case t.Sum():
                pairs = expansion.entries(node, at)
                each = (known.of(x) | (0 if inside == ONE else NULL) for inside, x in pairs)
                return reduce(plus, each, NULL)
            case t.Expect(over, body):
                each = (times(known.of(p), signs(body, x)) for p, x in expansion.points(over, at))
                return reduce(plus, each, NULL)
            case t.Indicator():
                return NONNEGATIVE
        return ANY

    for (node, _), (value, at) in list(expansion.expanded.items()):
        if len(value) > 1 and isinstance(node, t.Term):
            expansion.atoms.budget.check()
            if (form := by_form(node, at)) != ANY and not within(known.of(value), form):
                known.learn(fact := Fact(value, form).upright)
                found.append(fact)
    return found


def projections(expansion: Expansion) -> Iterator[Fact]:
    """The inequalities of Bessel and of Cauchy and Schwarz, for the mean squares in use."""
    moments, atoms = expansion.moments, expansion.atoms
    products = list(dict.fromkeys(_inner_products(expansion)))
    squares = [(over, x) for over, x, y in products if x == y]
    for over, x in squares[:MAX_SQUARES]:
        partners = [
            b for o, *pair in products if o == over for a, b in (pair, pair[::-1]) if a == x != b
        ]
        if partners:
            yield _bessel(moments, x, partners, over)
        yield from _cauchy_schwarz(moments, x, ONE, over)
    for (over, x), (other, y) in combinations(squares[:4], 2):
        if over == other:
            yield from _cauchy_schwarz(moments, x, y, over)
    for over, (indicators, signs, exponents) in [atom.mean for atom in atoms.table if atom.mean]:
        if not indicators and not signs and list(powers(exponents).values()) == [2]:
            own = bits(over & ~SAMPLE_BIT)
            observed = [term((atoms.owners(1 << bit), 1 << bit, 0)) for bit in own]
            yield _bessel(moments, variable(*powers(exponents)), [ONE, *observed], over)


def covariances(expansion: Expansion) -> Iterator[Fact]:
    """That Σ Δ_ij v_i v_j is a variance, for v_i = y_i and y_i/π_i; and that Δ_ij² ≤ Δ_ii Δ_jj."""
    design, moments, units = expansion.design, expansion.moments, range(expansion.size)
    pairs = [a.units for a in expansion.atoms.table if a.mean == (SAMPLE_BIT, (a.units, 0, 0))]
    if not (pairs := [pair for pair in pairs if pair.bit_count() == 2]):
        return
    pi = [design.inclusion(1 << i) for i in units]
    centred = [term((1 << i, 0, 0)) - pi[i] for i in units]
    for i, j in map(bits, pairs if len(pairs) == 1 else ()):
        yield from _cauchy_schwarz(moments, centred[i], centred[j], SAMPLE_BIT)
    symbols = (node for node, _ in list(expansion.expanded) if isinstance(node, t.Symbol))
    for name in dict.fromkeys(symbol.name for symbol in symbols if len(symbol.indices) == 1):
        y = [expansion.value(t.Symbol(name, ("i",)), {t.unit("i"): i}) for i in units]
        for weights in ([ONE] * expansion.size, list(map(expansion.atoms.inverse, pi))):
            error = total(centred[i] * y[i] * weights[i] for i in units)
            yield Fact(moments.mean(error**2, SAMPLE_BIT), NONNEGATIVE)


def triangles(expansion: Expansion) -> Iterator[Fact]:
    """That the absolute value of a sum is at most the sum of its terms' absolute values."""
    for (node, _), (value, at) in list(expansion.expanded.items()):
        if isinstance(node, t.Apply) and node.function == "abs":
            terms = expansion.value(node.arguments[0], at).terms
            if 1 < len(terms) <= 2 * expansion.size:
                sizes = (
                    expansion.atoms.absolute(term((0, 0, e))) * term((i, 0, 0)).scaled(abs(c))
                    for (i, _, e), c in terms.items()
                )
                yield Fact(total(sizes) - value, NONNEGATIVE)


def suprema(expansion: Expansion) -> Iterator[Statement]:
    """On a box that is not empty, what is convex in each coordinate is greatest at a vertex."""
    for (node, _), (supremum, at) in list(expansion.expanded.items()):
        if isinstance(node, t.Bound) and (box := grid(node)) and expansion.size <= MAX_BOX_SIZE:
            corner = t.Variable("signs", fresh("#", {name for _, name in node.free}))
            index = t.unit(fresh("#", node.units))
            lower, upper = (
                substitute(x.body, {x.variable: index.name}) for x in (box.lower, box.upper)
            )
            entry = (lower + upper + (upper - lower) * t.Sign(corner.name, index.name)) / t.number(
                2
            )
            body = substitute(box.body, {box.variable: t.Vector(index, entry)})
            places = ({**at, corner: signs} for signs in range(1 << expansion.size))
            gaps = dict.fromkeys(supremum - expansion.value(body, place) for place in places)
            attained = either([Fact(gap, NULL)] for gap in gaps)
            empty = expansion.statements(t.ForAll(index, t.Relation(lower, "<=", upper)), at, False)
            yield from either([empty, (*(Fact(gap, NONNEGATIVE) for gap in gaps), *attained)])


def vanishing(moments: Moments, facts: Iterable[Fact]) -> Iterator[Statement]:
    """What is nowhere negative and has mean 0 is 0 on every possible sample and for all signs."""
    for fact in facts:
        if fact.signs == NONNEGATIVE and (over := moments.atoms.varies(fact.value)):
            mean = moments.mean(fact.value, over)
            yield from either([[Fact(mean, POSITIVE)], [Fact(fact.value, NULL)]])


def square(value: Polynomial) -> Iterator[Fact]:
    if len(value) ** 2 <= MAX_PRODUCT:
        yield Fact(value**2, NONNEGATIVE)


def _inner_products(expansion: Expansion) -> Iterator[tuple[int, Polynomial, Polynomial]]:
    """Each E[XY] that has been expanded, with the mask of what it averages over."""
    for (node, _), (_, at) in list(expansion.expanded.items()):
        over = 0
        while isinstance(node, t.Expect) and node.variable != t.SUBSAMPLE:
            over |= expansion.mask(node.variable)
            _, at = next(expansion.points(node.variable, at))
            node = node.body
        match node:
            case t.Power(x as y, t.Number(k)) if over and k == 2:
                yield over, expansion.value(x, at), expansion.value(y, at)
            case t.Multiply((x, y)) if over:
                yield over, expansion.value(x, at), expansion.value(y, at)


def _bessel(moments: Moments, x: Polynomial, candidates: list[Polynomial], over: int) -> Fact:
    """E[X²] ≥ Σ E[XU]²/E[U²], for those of the candidates U that are orthogonal."""
    gap, family = moments.mean(x**2, over), list[Polynomial]()
    for u in candidates:
        if len(u) * len(x) > MAX_PRODUCT or len(u) ** 2 > MAX_PRODUCT:
            continue
        norm, inner = moments.mean(u**2, over), moments.mean(x * u, over)
        divisible = all(within(moments.atoms.signs.of(f), NONZERO) for f in norm.factors()[1])
        small = len(inner) ** 2 <= MAX_PRODUCT
        if norm and divisible and small and not any(moments.mean(u * v, over) for v in family):
            family.append(u)
            gap -= inner**2 * moments.atoms.inverse(norm)
    return Fact(gap, NONNEGATIVE)


def _cauchy_schwarz(moments: Moments, x: Polynomial, y: Polynomial, over: int) -> Iterator[Fact]:
    xx, yy, xy = (moments.mean(a * b, over) for a, b in ((x, x), (y, y), (x, y)))
    if max(len(xx) * len(yy), len(xy) ** 2) <= MAX_PRODUCT:
        yield Fact(xx * yy - xy**2, NONNEGATIVE)
