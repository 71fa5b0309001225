"""The verdict on a formula as a manuscript types it, in the context of the line that it states.

Where it is the audit's own formula, it has the audit's verdict. Otherwise it is proved from that
line and its premises, or refuted by an instance in which they hold. Nothing else of the manuscript
is assumed, so a fault shows at its own display and at no other.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import zip_longest

from exactmm.budget import OutOfTime
from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.logic.claims import Claim
from exactmm.logic.substitution import canonical, rebound, substitute
from exactmm.logic.terms import Bound, Formula, Node, Relation, Term, conjuncts, is_elementary, unit
from exactmm.notation.source import Source
from exactmm.proofs.derivation import Derivation, reasoner, under
from exactmm.proofs.proof import Line
from exactmm.proofs.results import Role
from exactmm.proofs.verdicts import Examiner, circumstances
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused
from exactmm.reading import Definition, Item, Link, Unreadable, read_display, read_statement


@dataclass(frozen=True)
class Comparison:
    line: Line
    audited: Mapping[Line, tuple[Result, ...]]
    derivation: Derivation
    examiner: Examiner
    standing: Sequence[Line]

    def verdict(self, link: Link, display: Sequence[Link]) -> Result:
        """``display`` has all the links that were typed with this one."""
        claim, own = self._in_context(link), self.audited[self.line]
        for position, ours in enumerate(self._ours):
            if canonical(claim.formula) == canonical(ours.formula):
                return own[min(position, len(own) - 1)]
        result = self._follows(claim, [each.formula for each in self._ours], converse=False)
        if not result.verdict.holds:
            return result
        if self.line.role == Role.SUPPOSITION:
            return self._as_assumption([self._in_context(each).formula for each in display])
        # It follows from the audit's line, so it is established no more strongly than that.
        return replace(result, verdict=weakest([result.verdict, *(each.verdict for each in own)]))

    @property
    def _ours(self) -> list[Claim]:
        return [link.claim for link in self.derivation[self.line].meaning.links]

    def _in_context(self, link: Link) -> Claim:
        """The claim, under the case that the paper's prose sets for it."""
        claim, ours = link.claim, self._ours[0]
        if not self.line.given or claim.conditions:
            return claim
        names = {unit(i): k for i, k in zip(ours.units, claim.units, strict=False)}
        names = {} if set(ours.units) <= set(claim.units) else names
        return replace(claim, conditions=tuple(substitute(c, names) for c in ours.conditions))

    def _as_assumption(self, typed: list[Formula]) -> Result:
        """A hypothesis must also be no weaker than the one that the proof uses."""
        for ours in self._ours:
            if canonical(ours.formula) in map(canonical, typed):
                continue
            result = self._follows(ours, typed, converse=True)
            if not result.verdict.meets(Verdict.VERIFIED):
                verdict = Verdict.REFUTED if result.counterexample else Verdict.UNDECIDED
                message = f"as typed, it does not give the proof its hypothesis “{self.line.name}”"
                return replace(result, verdict=verdict, message=message)
        return Result(Verdict.ASSUMPTION)

    def _follows(self, claim: Claim, known: list[Formula], converse: bool) -> Result:
        """The verdict on a claim, given ``known`` and what else holds at the line."""
        around = [] if converse else circumstances(self.line, self.derivation, self.examiner)
        if self.line.over:
            around = [read_statement(self.line.over, self.line.context)]
        around += (self.derivation[line].meaning.formula for line in self.standing)
        hypotheses = [*filter(self.examiner.can_tell, known), *around]
        searched = under(claim, hypotheses if converse else self._essential(hypotheses))
        consequences = dict(self._consequences(searched))
        if refuted := self._refutation(consequences, light=True):
            return refuted
        if is_elementary(claim.formula):
            result = self.examiner.settle(under(claim, hypotheses))
        else:
            result = self._reasoned(claim, known + around)
        if result.counterexample or result.verdict.meets(Verdict.VERIFIED):
            return result
        return self._refutation(consequences, light=False) or result

    def _essential(self, hypotheses: list[Formula]) -> Sequence[Formula]:
        """What the line supposes, if the kernel has derived all the rest from that.

        The instances are then the same, and are much easier to find.
        """
        lines = [self.derivation[line] for line in (self.line, *self.line.using, *self.standing)]
        supposed = list(dict.fromkeys(each for line in lines for each in line.hypotheses))
        derived = not self.line.over and not any(line.gaps for line in lines)
        return supposed if derived and all(map(self.examiner.can_tell, supposed)) else hypotheses

    def _refutation(self, consequences: Mapping[Claim, str], light: bool) -> Result | None:
        for consequence, message in consequences.items():
            if (result := self.examiner.search(consequence, light)).counterexample:
                return replace(result, message=message)
        return None

    def _reasoned(self, claim: Claim, known: list[Formula]) -> Result:
        """The kernel's answer on a claim about a supremum or an infimum."""
        with suppress(Refused, OutOfTime):
            facts = tuple(kernel.assume(part) for each in known for part in conjuncts(each))
            theorem = reasoner().reach(claim.formula, facts)
            if theorem.hypotheses <= {canonical(fact.conclusion) for fact in facts}:
                rules = kernel.propositional(claim.formula, theorem).rules
                reached = [each.max_n for each in self.audited[self.line] if each.max_n]
                return Result(Verdict.PROVED, max_n=min(reached, default=None), rules=tuple(rules))
        message = "it differs from the audited formula, and neither engine settles it"
        return Result(Verdict.UNDECIDED, message=message)

    def _consequences(self, claim: Claim) -> Iterator[tuple[Claim, str]]:
        """Claims that engine 1 may be able to evaluate, each of which must hold if this does."""
        yield claim, ""
        claim = self._with_known_infima(claim)
        yield claim, ""
        for point in _at_a_point(claim):
            yield self._with_known_infima(point), "it fails at a point in the range of the bound"
        if self.line.role == Role.DEFINITION:
            yield from _same_objective(claim, self._ours[0].relation.right)

    def _with_known_infima(self, claim: Claim) -> Claim:
        """Each infimum replaced by its proved value, under the hypotheses of that proof."""
        for line in self.audited:
            derived = self.derivation[line]
            if derived.gaps or line.role == Role.SUPPOSITION:
                continue
            match derived.theorem.conclusion:
                case Relation(Bound("inf") as infimum, "=", value) if _occurs(infimum, claim):
                    relation = _replaced(claim.relation, canonical(infimum), value)
                    assert isinstance(relation, Relation)
                    return self._with_known_infima(
                        under(replace(claim, relation=relation), derived.hypotheses)
                    )
        return claim


def as_typed(sources: Sequence[Source], comparison: Comparison) -> Iterator[Result]:
    """A result for each item of a display, and of those in which it runs on."""
    items: list[Item] = []
    source, context = sources[0], comparison.line.context.bounds_inside()
    for part, following in zip_longest(sources, sources[1:]):
        found, context = read_display(part, context, following=following)
        items += found
    links = [item for item in items if isinstance(item, Link)]
    for item in items:
        match item:
            case Link():
                result = comparison.verdict(item, links)
                result = (
                    replace(result, constants=item.constants) if result.counterexample else result
                )
            case Unreadable():
                result = Result(Verdict.UNREADABLE, message=item.message)
            case Definition():
                result = Result(Verdict.UNDECIDED, message="the audit does not have this symbol")
            case _:
                result = Result(Verdict.UNDECIDED, message=item.message)
        yield replace(result, file=source.file, line=item.line, tree=item.tree)
    if not items:
        yield Result(Verdict.UNDECIDED, source.file, source.line, message="it states no relation")


def _occurs(term: Term, claim: Claim) -> bool:
    return _replaced(claim.relation, canonical(term), term - term) != claim.relation


def _replaced(tree: Node, old: Term, new: Term) -> Node:
    """Outside all binders, where ``old`` means what it does in the theorem."""
    if canonical(tree) == old:
        return new
    return tree if hasattr(tree, "variable") else tree.map(lambda part: _replaced(part, old, new))


def _at_a_point(claim: Claim) -> Iterator[Claim]:
    """If inf f ≥ x then each f ≥ x, and likewise for a supremum, and for one within another."""
    left, operator, right = claim.relation.parts
    for extreme, other, smaller in ((left, right, "<="), (right, left, ">=")):
        if not isinstance(extreme, Bound):
            continue
        implied = smaller if extreme.kind == "sup" else {"<=": ">=", ">=": "<="}[smaller]
        fresh = all(extreme.variable not in each.free for each in (other, *claim.hypotheses))
        if fresh and operator in ("=", implied, implied[0]):
            each = Relation(extreme.body, "<=" if extreme.kind == "sup" else ">=", other)
            yield (point := under(replace(claim, relation=each), [extreme.where]))
            yield from _at_a_point(point)


def _same_objective(claim: Claim, ours: Term) -> Iterator[tuple[Claim, str]]:
    """A definition by a minimum is the audited one only if it minimises the same function."""
    for typed in claim.relation.children:
        if isinstance(typed, Bound) and isinstance(ours, Bound) and typed.variable.kind == "vector":
            body = rebound(typed, ours.variable.name).body
            same = under(Claim(Relation(body, "=", ours.body)), [ours.where])
            yield same, "what it minimises is not what the audited definition does"
