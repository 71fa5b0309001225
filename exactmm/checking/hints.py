"""Near misses of a refuted claim. A hint is given only if it is itself proved or verified."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, combinations, product
from math import prod

from exactmm.budget import Budget
from exactmm.checking.engines import settle
from exactmm.checking.results import Case, Result
from exactmm.checking.verdicts import Verdict
from exactmm.finite import example, refute
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import (
    DESIGN,
    ONE,
    ZERO,
    Add,
    Bound,
    Constant,
    DesignClass,
    Expect,
    Multiply,
    Node,
    Operator,
    Relation,
    SampleSum,
    Symbol,
    Term,
    Variable,
    included,
    number,
    universally,
)
from exactmm.reading import show

_N, _SIZE = Constant("N"), Constant("n")

# From the widest class to the narrowest; the first of each family that will do is the one named.
_FAMILIES = (
    {DesignClass.FIXED_SIZE: "fixed-size designs", DesignClass.SRS: "simple random sampling"},
    {
        DesignClass.PAIRWISE_INDEPENDENT: "pairwise independent designs",
        DesignClass.POISSON: "Poisson sampling",
        DesignClass.BERNOULLI: "Bernoulli sampling",
    },
)
_BUILT_IN = {
    DesignClass.FIXED_SIZE: ("n", _SIZE),
    DesignClass.SRS: ("n", _SIZE),
    DesignClass.BERNOULLI: (r"\pi", Constant("pi")),
}
_OTHER_SIGNS: dict[Operator, tuple[Operator, ...]] = {
    "=": ("<=", ">="),
    "!=": ("=",),
    "<=": (">=",),
    ">=": ("<=",),
    "<": ("=", "<=", ">", ">="),
    ">": ("=", ">=", "<", "<="),
}
_GLYPHS = {"<=": "≤", ">=": "≥", "!=": "≠"}
_MOST_FACTORS_TRIED = 4
_MOST_ATOMS_IN_A_FACTOR = 4
_LONGEST_CONSTANT = 100


@dataclass(frozen=True)
class _Search:
    claim: Claim
    refutation: Result
    max_n: int
    budget: Budget

    def holds(self, variant: Claim) -> Iterator[str]:
        """If the variant holds, once, the words that say how far."""
        if self.budget.remaining <= 0:
            return
        guarded = variant.assuming(*provisos(variant))
        # Most variants are false, and a glance shows that sooner than the prover gives up.
        if refute(
            guarded, max_n=self.max_n, budget=self.budget.share(0.2), light=True
        ).counterexample:
            return
        result = settle(variant, max_n=self.max_n, budget=self.budget.share(0.5))
        scope = "".join(
            f", provided {p}" for p in result.provided if p not in self.refutation.provided
        )
        if result.verdict == Verdict.PROVED:
            yield scope
        elif result.verdict == Verdict.VERIFIED:
            yield f"{scope} (verified up to N = {result.max_n})"

    def first(self, variants: Iterator[tuple[str, Claim]]) -> list[str]:
        found = (text + scope for text, variant in variants for scope in self.holds(variant))
        return [hint] if (hint := next(found, None)) else []


def hints(
    claim: Claim, refutation: Result, *, squared_inside: Claim | None, max_n: int, budget: Budget
) -> tuple[str, ...]:
    """What would mend the claim: another reading, a factor, a narrower class, a condition."""
    assert refutation.counterexample is not None
    search, case = _Search(claim, refutation, max_n, budget), refutation.counterexample
    readings = [("holds if E[X]² is read as E[X²]", squared_inside)] if squared_inside else []
    found = search.first(chain(readings, _as_indicators(claim))) or search.first(
        _corrections(claim, case, budget)
    )
    for family in _FAMILIES:
        found += search.first(_narrowed(claim, family))
    return tuple(found or search.first(_restricted(claim, case)) or search.first(_turned(claim)))


def _as_indicators(claim: Claim) -> Iterator[tuple[str, Claim]]:
    """A mean of something that is not random suggests an indicator that only the prose defines."""
    means = (node for node in claim.relation.walk() if isinstance(node, Expect))
    fixed = (mean.body for mean in means if mean.variable not in mean.body.free)
    symbols = (x for body in fixed for x in body.walk() if isinstance(x, Symbol))
    assumed = {
        variable for each in (*claim.hypotheses, *claim.conditions) for variable in each.free
    }
    for name in dict.fromkeys(
        x.name for x in symbols if len(x.indices) == 1 and x.family not in assumed
    ):
        relation = _with_indicator(claim.relation, name)
        assert isinstance(relation, Relation)
        shown = show(Symbol(name, ("i",)))
        yield f"holds if {shown} is the inclusion indicator I_i", replace(claim, relation=relation)


def _with_indicator(node: Node, name: str) -> Node:
    if isinstance(node, Symbol) and node.name == name and len(node.indices) == 1:
        return included(node.indices[0])
    return node.map(lambda child: _with_indicator(child, name))


def _narrowed(claim: Claim, family: dict[DesignClass, str]) -> Iterator[tuple[str, Claim]]:
    nodes = list(claim.formula.walk())
    # What these two range over, or stand for, is settled by the class under which they were read.
    tied = any(isinstance(node, SampleSum) or node in (_SIZE, Constant("pi")) for node in nodes)
    classes = list(family)
    if claim.design in family:
        classes = classes[classes.index(claim.design) + 1 :]
    elif DESIGN not in claim.formula.free or tied:
        return
    for design in classes:
        values: dict[Variable, Term] = {}
        if design in _BUILT_IN:
            values[Variable("real", _BUILT_IN[design][0])] = _BUILT_IN[design][1]
        yield (
            f"holds for {family[design]}",
            Claim(
                substitute(claim.relation, values),
                tuple(substitute(each, values) for each in claim.conditions),
                tuple(substitute(each, values) for each in claim.hypotheses),
                design,
            ),
        )


def _corrections(claim: Claim, case: Case, budget: Budget) -> Iterator[tuple[str, Claim]]:
    """A constant, or a factor in N and n, that fits both this case and a larger one."""
    left, right = claim.relation.left, claim.relation.right
    if claim.relation.operator != "=" or isinstance(left, Bound) or isinstance(right, Bound):
        return
    sized = _SIZE in set(claim.formula.walk()) or claim.design in _FAMILIES[0]
    cases = [case, *_larger_case(claim, sized, budget)]
    sides = [(c.left, c.right) for c in cases]
    exact = [(a, b) for a, b in sides if isinstance(a, Fraction) and isinstance(b, Fraction)]
    if len(exact) < len(cases):
        return
    gap, *other_gaps = {b - a for a, b in exact}
    if not other_gaps and _is_simple(gap):
        text = f"the right side is {abs(gap)} {'more' if gap > 0 else 'less'} than the left"
        yield text, replace(claim, relation=Relation(left + number(gap), "=", right))
    ratios = {_sizes(c): b / a for c, (a, b) in zip(cases, exact, strict=True) if a and b}
    for above, below in _factors(ratios, sized)[:_MOST_FACTORS_TRIED]:
        scaled = replace(claim, relation=Relation(above * left, "=", below * right))
        if above == ONE:
            yield f"the left side is {_bracketed(below)} times the right", scaled
        else:
            factor = _bracketed(above) if below == ONE else show(above / below)
            yield f"the right side is {factor} times the left", scaled


def _sizes(case: Case) -> tuple[Fraction, Fraction]:
    """N and n."""
    return Fraction(case.size), sum((len(s) * p for s, p in case.design.items()), Fraction())


def _larger_case(claim: Claim, sized: bool, budget: Budget) -> Iterator[Case]:
    """A counterexample in which N, n and their neighbours are far enough apart to be told apart."""
    roomy = [Relation(_N, ">=", number(5))]
    if sized:
        roomy += [Relation(_SIZE, ">=", number(3)), Relation(_SIZE, "<", _N)]
    left, right = claim.relation.left, claim.relation.right
    telling = (Relation(a, "!=", b) for a, b in combinations((left, right, ZERO), 2))
    larger = replace(claim, conditions=(*claim.conditions, *telling))
    if found := example(larger.assuming(*provisos(claim), *roomy), budget=budget.share(0.2)):
        yield Case.of(found, claim)


def _factors(
    ratios: dict[tuple[Fraction, Fraction], Fraction], sized: bool
) -> list[tuple[Term, Term]]:
    """Numerators and denominators of the simplest factors that take these values at (N, n)."""
    atoms = (_N, _N - ONE, _SIZE, _SIZE - ONE, _N - _SIZE)[: 5 if sized else 2]
    fits: list[tuple[int, Term, Term]] = []
    for powers in product(range(-2, 3), repeat=len(atoms)):
        if sum(map(abs, powers)) > _MOST_ATOMS_IN_A_FACTOR:
            continue
        constants = set()
        for (size, n), ratio in ratios.items():
            values = (size, size - 1, n, n - 1, size - n)
            used = [(value, k) for value, k in zip(values, powers, strict=False) if k]
            fit = all(value for value, _ in used)
            constants.add(ratio / prod(value**k for value, k in used) if fit else Fraction(0))
        if len(constants) == 1 and (constant := constants.pop()) and _is_simple(constant):
            cost = sum(map(abs, powers)) + abs(constant.numerator) + constant.denominator
            above = _monomial(constant.numerator, atoms, powers)
            below = _monomial(constant.denominator, atoms, tuple(-k for k in powers))
            fits.append((cost + 2 * (abs(constant) != 1 and any(powers)), above, below))
    return [(above, below) for _, above, below in sorted(fits, key=lambda fit: fit[0])]


def _monomial(constant: int, atoms: tuple[Term, ...], powers: tuple[int, ...]) -> Term:
    factors = [x if k == 1 else x**k for x, k in zip(atoms, powers, strict=True) if k > 0]
    if constant != 1 or not factors:
        factors.insert(0, number(constant))
    return factors[0] if len(factors) == 1 else Multiply(tuple(factors))


def _is_simple(value: Fraction) -> bool:
    return max(abs(value.numerator), value.denominator) <= _LONGEST_CONSTANT


def _bracketed(term: Term) -> str:
    text = show(term)
    return f"({text})" if isinstance(term, Add) else text


def _restricted(claim: Claim, case: Case) -> Iterator[tuple[str, Claim]]:
    """The claim without the corner in which the counterexample lies."""
    if case.size == 1:
        yield "holds for N ≥ 2", claim.assuming(Relation(_N, ">=", number(2)))
    for operator in (">=", ">"):
        wrong = (s for s, x in case.values.items() if x < 0 or (x == 0 and operator == ">"))
        if not any(wrong):
            continue
        entries = dict.fromkeys(
            Symbol(s.name, tuple("ijkl"[: len(s.indices)])) for s in case.values
        )
        signs = [Relation(entry, operator, ZERO) for entry in entries]
        text = "holds if " + " and ".join(map(show, signs))
        yield text, claim.assuming(*map(universally, signs))


def _turned(claim: Claim) -> Iterator[tuple[str, Claim]]:
    written = claim.relation.operator
    for sign in _OTHER_SIGNS[written]:
        text = f"holds with {_GLYPHS.get(sign, sign)} in place of {_GLYPHS.get(written, written)}"
        yield text, replace(claim, relation=replace(claim.relation, operator=sign))
