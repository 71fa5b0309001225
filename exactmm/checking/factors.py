"""A constant, or a factor in the sizes, by which the two sides of a false equation may differ."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import prod
from typing import Any

from exactmm.checking.wording import shown
from exactmm.finite import Instance, general_instances
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass

_MOST_FACTORS_TRIED = 8
_MOST_ATOMS_IN_A_FACTOR = 4
_LONGEST_CONSTANT = 100
_SIZED = (DesignClass.FIXED_SIZE, DesignClass.SRS)

Sizes = dict[t.Term, Fraction]


def corrections(claim: Claim, case: Instance) -> Iterator[tuple[str, Claim]]:
    """Each that fits this case and some larger ones, in words and as the claim that results."""
    left, right = claim.relation.left, claim.relation.right
    if claim.relation.operator != "=" or isinstance(left, t.Bound) or isinstance(right, t.Bound):
        return
    terms = list(sizes(claim, case))
    cases = [
        case,
        *(x for x in general_instances(claim) if x.structure.kinds == case.structure.kinds),
    ]
    sides = [(c.left, c.right) for c in cases]
    exact = [(a, b) for a, b in sides if isinstance(a, Fraction) and isinstance(b, Fraction)]
    if len(exact) < len(cases):
        return
    gap, *other_gaps = {b - a for a, b in exact}
    if not other_gaps and _is_simple(gap):
        text = f"the right side is {abs(gap)} {'more' if gap > 0 else 'less'} than the left"
        yield text, replace(claim, relation=t.Relation(left + t.number(gap), "=", right))
    pairs = zip(cases, exact, strict=True)
    ratios = [(sizes(claim, c), b / a) for c, (a, b) in pairs if a and b]

    def bracketed(term: t.Term) -> str:
        text = shown(term, claim.layout)
        return f"({text})" if isinstance(term, t.Add) else text

    for above, below in _factors(terms, ratios)[:_MOST_FACTORS_TRIED]:
        scaled = replace(claim, relation=t.Relation(above * left, "=", below * right))
        if above == t.ONE:
            yield f"the left side is {bracketed(below)} times the right", scaled
        else:
            factor = bracketed(above if below == t.ONE else above / below)
            yield f"the right side is {factor} times the left", scaled


def sizes(claim: Claim, case: Instance) -> Sizes:
    """The size of the population and, if it matters, of the sample; with their values here."""
    if not case.structure.has_units:
        (name, _), count = next(iter(case.bounds.items()))
        return {t.Size(name): Fraction(count)}
    found: dict[t.Term, Fraction | int]
    if claim.design == DesignClass.ALL and case.groups:
        size, n = totals_of_groups()
        found = {size: sum(x.size for x in case.groups), n: sum(x.n for x in case.groups)}
        sized = claim.layout.within in _SIZED
    else:
        drawn = claim.design in WITH_REPLACEMENT
        n = t.Size("draw") if drawn else t.Constant("n")
        found = {t.Constant("N"): case.size, n: case.n or case.expected_size}
        sized = drawn or claim.design in _SIZED or n in claim.formula.walk()
    count = 2 if sized and case.uses_design else 1
    return {term: Fraction(value) for term, value in list(found.items())[:count]}


def totals_of_groups() -> tuple[t.Term, t.Term]:
    """How many elements all groups have, and how many they sample."""
    size, n = t.Size("element", ("h",)), t.SubsampleSize(("h",))
    return t.Sum(t.unit("h"), t.TRUE, size), t.Sum(t.unit("h"), t.TRUE, n)


def _atoms(size: Any, *sample: Any, one: Any) -> list[Any]:
    """N, N − 1, n, n − 1 and N − n, as terms or as numbers."""
    return [size, size - one, *(x for n in sample for x in (n, n - one, size - n))]


def _factors(
    terms: list[t.Term], ratios: list[tuple[Sizes, Fraction]]
) -> list[tuple[t.Term, t.Term]]:
    """Numerators and denominators of the simplest factors that take these values."""
    atoms = _atoms(*terms, one=t.ONE)
    known = [(_atoms(*(own[x] for x in terms), one=1), ratio) for own, ratio in ratios]
    fits: list[tuple[int, t.Term, t.Term]] = []
    for powers in product(range(-2, 3), repeat=len(atoms)):
        if sum(map(abs, powers)) > _MOST_ATOMS_IN_A_FACTOR:
            continue
        constants = (_constant(values, powers, ratio) for values, ratio in known)
        constant = next(constants, Fraction(0))
        if constant and _is_simple(constant) and all(other == constant for other in constants):
            cost = sum(map(abs, powers)) + abs(constant.numerator) + constant.denominator
            above = _monomial(constant.numerator, atoms, powers)
            below = _monomial(constant.denominator, atoms, tuple(-k for k in powers))
            fits.append((cost + 2 * (abs(constant) != 1 and any(powers)), above, below))
    return [(above, below) for _, above, below in sorted(fits, key=lambda fit: fit[0])]


def _constant(values: list[Fraction], powers: tuple[int, ...], ratio: Fraction) -> Fraction:
    """What is left of the ratio after these powers; 0 if they have no value, or are 0."""
    used = [(value, k) for value, k in zip(values, powers, strict=True) if k]
    return ratio / prod(x**k for x, k in used) if all(x for x, _ in used) else Fraction(0)


def _monomial(constant: int, atoms: list[t.Term], powers: tuple[int, ...]) -> t.Term:
    factors = [x if k == 1 else x**k for x, k in zip(atoms, powers, strict=True) if k > 0]
    if constant != 1 or not factors:
        factors.insert(0, t.number(constant))
    return factors[0] if len(factors) == 1 else t.Multiply(tuple(factors))


def _is_simple(value: Fraction) -> bool:
    return max(abs(value.numerator), value.denominator) <= _LONGEST_CONSTANT
