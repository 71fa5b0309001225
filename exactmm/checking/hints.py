"""Near misses of a refuted claim. A hint is given only if it is itself proved or verified."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

from exactmm.budget import Budget
from exactmm.checking.cases import Case
from exactmm.checking.engines import settle
from exactmm.checking.factors import corrections, sizes, totals_of_groups
from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.checking.wording import group_words, shown, sizes_up_to
from exactmm.finite import screen
from exactmm.logic import terms as t
from exactmm.logic.claims import Claim
from exactmm.logic.settings import DesignClass
from exactmm.logic.sorts import UNITS, sort_of
from exactmm.logic.substitution import substitute

Variant = tuple[str, Claim]  # what to say if this claim holds

# From the widest class to the narrowest; the first of each family that will do is the one named.
_FAMILIES = (
    {DesignClass.FIXED_SIZE: "fixed-size designs", DesignClass.SRS: "simple random sampling"},
    {
        DesignClass.PAIRWISE_INDEPENDENT: "pairwise independent designs",
        DesignClass.POISSON: "Poisson sampling",
        DesignClass.BERNOULLI: "Bernoulli sampling",
    },
    {
        DesignClass.REPLACEMENT: "draws with replacement",
        DesignClass.SRS_REPLACEMENT: "draws with equal chances",
    },
)
_BUILT_IN = {
    DesignClass.FIXED_SIZE: ("n", t.Constant("n")),
    DesignClass.SRS: ("n", t.Constant("n")),
    DesignClass.BERNOULLI: (r"\pi", t.Constant("pi")),
}
_OTHER_SIGNS: dict[t.Operator, tuple[t.Operator, ...]] = {
    "=": ("<=", ">="),
    "!=": ("=",),
    "<=": (">=",),
    ">=": ("<=",),
    "<": ("=", "<=", ">", ">="),
    ">": ("=", ">=", "<", "<="),
}
_GLYPHS = {"<=": "≤", ">=": "≥", "!=": "≠"}


@dataclass(frozen=True)
class _Judge:
    refutation: Result
    max_n: int
    budget: Budget

    def first(self, variants: Iterable[Variant]) -> list[str]:
        """The words for the first variant that holds, with how far it does."""
        for text, variant in variants:
            # Most variants are false, and a glance shows that sooner than the prover gives up.
            if self.budget.remaining <= 0 or screen(variant) is False:
                continue
            result = settle(variant, max_n=self.max_n, budget=self.budget.share(0.5))
            new = (each for each in result.provided if each not in self.refutation.provided)
            scope = "".join(f", provided {each}" for each in new)
            if result.verdict == Verdict.PROVED:
                return [text + scope]
            if result.verdict == Verdict.VERIFIED and result.example and result.max_n:
                return [f"{text}{scope} (verified for {sizes_up_to(result.example, result.max_n)})"]
        return []


def hints(
    claim: Claim, refutation: Result, *, squared_inside: Claim | None, max_n: int, budget: Budget
) -> tuple[str, ...]:
    """What would mend the claim: another reading, a factor, a narrower setting, a condition."""
    assert refutation.counterexample is not None
    # A hint is worth less time than a verdict, and groups have many more shapes at each size.
    judge = _Judge(refutation, max(1, max_n - bool(claim.layout.within)), budget)
    case = refutation.counterexample
    readings = [("holds if E[X]² is read as E[X²]", squared_inside)] if squared_inside else []
    found = judge.first(chain(readings, _as_indicators(claim)))
    found = found or judge.first(corrections(claim, case))
    for variants in (*_balanced(claim, case), *_narrowed(claim, case)):
        found += judge.first(variants)
    return tuple(found or judge.first(_restricted(claim, case)) or judge.first(_turned(claim)))


def _as_indicators(claim: Claim) -> Iterator[Variant]:
    """A mean of something that is not random suggests an indicator that only the prose defines."""
    means = (node for node in claim.relation.walk() if isinstance(node, t.Expect))
    fixed = (mean.body for mean in means if mean.variable not in mean.body.free)
    families = (x.family for body in fixed for x in body.walk() if isinstance(x, t.Symbol))
    assumed = t.And((*claim.hypotheses, *claim.conditions)).free
    for family in dict.fromkeys(x for x in families if x.kind == "vector" and x not in assumed):
        relation = _with_indicator(claim.relation, family)
        assert isinstance(relation, t.Relation)
        name = shown(t.Symbol(family.name, ("i",)), claim.layout)
        yield f"holds if {name} is the inclusion indicator I_i", replace(claim, relation=relation)


def _with_indicator(node: t.Node, family: t.Variable) -> t.Node:
    if isinstance(node, t.Symbol) and node.family == family:
        return t.included(node.indices[0])
    return node.map(lambda child: _with_indicator(child, family))


def _balanced(claim: Claim, case: Case) -> Iterator[list[Variant]]:
    """Equal sizes, proportional allocation, and their like in an experiment."""
    layout, group = claim.layout, group_words(claim.layout)[0]

    def given(left: t.Term, right: t.Term) -> Claim:
        return claim.assuming(t.universally(t.Relation(left, "=", right)))

    if case.groups:
        equal = replace(claim, layout=replace(layout, equal_sizes=True))
        variants = [(f"holds for equal {group} sizes", equal)] * (not layout.equal_sizes)
        if case.uses_design and layout.within in (DesignClass.SRS, DesignClass.FIXED_SIZE):
            size, n = t.Size("element", ("h",)), t.SubsampleSize(("h",))
            whole, sampled = totals_of_groups()
            alike = replace(layout, equal_samples=True)
            both = replace(alike, equal_sizes=True)
            variants += [
                ("holds for proportional allocation", given(n, sampled * size / whole)),
                (f"holds if as many are sampled in each {group}", replace(claim, layout=alike)),
                (
                    f"holds for equal {group} sizes and equal sample sizes",
                    replace(claim, layout=both),
                ),
            ]
        yield [(text, variant) for text, variant in variants if variant != claim]
    if layout.name == "two-arm":
        yield [
            ("holds for arms of equal size", given(t.number(2) * t.Constant("n"), t.Constant("N")))
        ]
    outcomes = {x.name: x for x in claim.relation.walk() if isinstance(x, t.Symbol) and x.indices}
    for name, treated in outcomes.items():
        if name.endswith("(1)") and (control := name.replace("(1)", "(0)")) in outcomes:
            effect = treated - t.Symbol(control, treated.indices)
            yield [("holds if the effect is the same for every unit", given(effect, t.Symbol("#")))]


def _narrowed(claim: Claim, case: Case) -> Iterator[list[Variant]]:
    """Each family of narrower classes, among the units and within the groups."""
    if not case.uses_design:
        return
    nodes, layout = set(claim.formula.walk()), claim.layout
    # What these range over, or stand for, is settled by the class under which they were read.
    tied = any(
        isinstance(x, t.SampleSum) or x in (t.Constant("n"), t.Constant("pi")) for x in nodes
    )
    groups = group_words(layout)[1]
    for family in _FAMILIES:
        where = f" of {groups}" if layout.within else ""
        outer = _narrower(claim.design, family, from_any=not tied)
        yield [(f"holds for {family[kind]}{where}", _under(claim, kind)) for kind in outer]
        inner = _narrower(case.structure.within, family, from_any=True)
        yield [
            (
                f"holds for {family[x]} within {groups}",
                replace(claim, layout=replace(layout, within=x)),
            )
            for x in inner
        ]
    if claim.design != DesignClass.ALL and case.structure.within == DesignClass.SRS:
        whole = replace(claim, layout=replace(layout, within=DesignClass.ALL))
        yield [(f"holds if the sampled {groups} are taken whole", whole)]


def _narrower(
    kind: DesignClass | None, family: dict[DesignClass, str], *, from_any: bool
) -> list[DesignClass]:
    classes = list(family)
    if kind in family:
        return classes[classes.index(kind) + 1 :]
    return classes if kind == DesignClass.ANY and from_any and family is not _FAMILIES[-1] else []


def _under(claim: Claim, design: DesignClass) -> Claim:
    """The claim in another class, where a letter may have a meaning of its own."""
    values = {t.Variable("real", name): x for name, x in filter(None, [_BUILT_IN.get(design)])}
    return replace(
        claim,
        relation=substitute(claim.relation, values),
        conditions=tuple(substitute(each, values) for each in claim.conditions),
        hypotheses=tuple(substitute(each, values) for each in claim.hypotheses),
        design=design,
    )


def _restricted(claim: Claim, case: Case) -> Iterator[Variant]:
    """The claim without the corner in which the counterexample lies."""
    size, count = next(iter(sizes(claim, case).items()))
    if count == 1:
        several = t.Relation(size, ">=", t.number(2))
        yield f"holds for {shown(several, claim.layout)}", claim.assuming(several)
    whole = t.And((claim.formula, *claim.hypotheses))
    symbols = (x for x in whole.walk() if isinstance(x, t.Symbol) and x.family in whole.free)
    entries = sorted({x.family: _lettered(x) for x in symbols}.values(), key=lambda x: x.name)
    for operator in (">=", ">"):
        if any(x < 0 or (x == 0 and operator == ">") for x in case.values.values()):
            signs = [t.Relation(entry, operator, t.ZERO) for entry in entries]
            text = "holds if " + " and ".join(shown(each, claim.layout) for each in signs)
            yield text, claim.assuming(*map(t.universally, signs))


def _lettered(symbol: t.Symbol) -> t.Symbol:
    """With i, j, … for its units."""
    if all(sort_of(index) == UNITS for index in symbol.indices) and len(symbol.indices) <= 4:
        return t.Symbol(symbol.name, tuple("ijkl"[: len(symbol.indices)]))
    return symbol


def _turned(claim: Claim) -> Iterator[Variant]:
    written = claim.relation.operator
    for sign in _OTHER_SIGNS[written]:
        text = f"holds with {_GLYPHS.get(sign, sign)} in place of {_GLYPHS.get(written, written)}"
        yield text, replace(claim, relation=replace(claim.relation, operator=sign))
