"""Whether a typed claim follows from what is known where it stands."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from exactmm.budget import OutOfTime
from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.logic.claims import Claim
from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    ZERO,
    Add,
    Bound,
    Formula,
    Multiply,
    Node,
    Number,
    Operator,
    Relation,
    Term,
    conjuncts,
    is_elementary,
)
from exactmm.proofs.derivation import Derivation, reasoner, under
from exactmm.proofs.proof import Line
from exactmm.proofs.results import Role
from exactmm.proofs.verdicts import Examiner
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused
from exactmm.prover.tactics.pieces import MIRROR


@dataclass(frozen=True)
class Grounds:
    """The audit's lines with their results, and what the paper assumes throughout.

    ``granted`` is as in an `Edition`.
    """

    derivation: Derivation
    examiner: Examiner
    audited: Mapping[Line, tuple[Result, ...]]
    standing: Sequence[Line]
    granted: Mapping[str, Sequence[Line]] = field(default_factory=dict)
    _found: dict[object, Result] = field(default_factory=dict)

    def formula(self, line: Line) -> Formula:
        return self.derivation[line].meaning.formula

    def said_of(self, claim: Claim) -> list[Line]:
        """What the paper's words suppose of the letters that are free in a claim."""
        names = sorted(variable.name for variable in claim.formula.free if variable.kind != "unit")
        return [line for name in names for line in self.granted.get(name, ())]

    def follows(
        self, claim: Claim, known: Sequence[Formula], supposed: Sequence[Formula]
    ) -> Result:
        """A proof may use all that is ``known``; a counterexample must meet what is ``supposed``.

        The rest follows from that, so the instances are the same, and much easier to find.
        """
        if (key := (claim, tuple(known), tuple(supposed))) not in self._found:
            alone = replace(claim, relation=isolated(claim.relation))
            self._found[key] = self._follows(alone, known, supposed)
        return self._found[key]

    def _follows(
        self, claim: Claim, known: Sequence[Formula], supposed: Sequence[Formula]
    ) -> Result:
        if refuted := self.refutation(claim, supposed, light=True):
            return refuted
        if is_elementary(claim.formula):
            result = self.examiner.settle(under(claim, [*filter(self.examiner.can_tell, known)]))
        else:
            result = self.reasoned(claim, known)
        if result.counterexample or result.verdict.meets(Verdict.VERIFIED):
            return result
        return self.refutation(claim, supposed, light=False) or result

    def refutation(self, claim: Claim, supposed: Sequence[Formula], light: bool) -> Result | None:
        claim = under(claim, [*filter(self.examiner.can_tell, supposed)])
        for consequence, message in dict(self._consequences(claim)).items():
            if (result := self.examiner.search(consequence, light)).counterexample:
                return replace(result, message=message)
        return None

    def reasoned(self, claim: Claim, known: Sequence[Formula]) -> Result:
        """The kernel's answer on a claim about a supremum or an infimum."""
        goal = replace(claim, relation=isolated(claim.relation)).formula
        with suppress(Refused, OutOfTime):
            parts = (part for each in (*known, *claim.hypotheses) for part in conjuncts(each))
            facts = tuple(map(kernel.assume, dict.fromkeys(parts)))
            theorem = reasoner().reach(goal, facts)
            if theorem.hypotheses <= {canonical(fact.conclusion) for fact in facts}:
                rules = kernel.propositional(goal, theorem).rules
                return Result(Verdict.PROVED, rules=tuple(sorted(rules)))
        return Result(Verdict.UNDECIDED, message="neither engine settles it as it is typed")

    def _consequences(self, claim: Claim) -> Iterator[tuple[Claim, str]]:
        """Claims that the finite engine may be able to evaluate. Each must hold if this does."""
        yield claim, ""
        claim = self._with_known_infima(claim)
        yield claim, ""
        for point in _at_a_point(claim):
            yield self._with_known_infima(point), "it fails at a point in the range of the bound"

    def _with_known_infima(self, claim: Claim) -> Claim:
        """Each infimum replaced by its proved value, under the hypotheses of that proof."""
        for line in self.audited:
            derived = self.derivation[line]
            if derived.gaps or line.role == Role.SUPPOSITION:
                continue
            match derived.theorem.conclusion:
                case Relation(Bound("inf") as infimum, "=", value):
                    relation = _replaced(claim.relation, canonical(infimum), value)
                    if isinstance(relation, Relation) and relation != claim.relation:
                        return self._with_known_infima(
                            under(replace(claim, relation=relation), derived.hypotheses)
                        )
        return claim


def isolated(relation: Relation) -> Relation:
    """With a supremum or infimum alone on its side, if real terms are only added to it."""
    if all(isinstance(side, Bound) or is_elementary(side) for side in relation.children):
        return relation
    terms = list(_summands(relation.left - relation.right, 1))
    match [(term, sign) for term, sign in terms if not is_elementary(term)]:
        case [(Bound() as extreme, sign)]:
            rest = (x if each != sign else -x for x, each in terms if x not in (extreme, ZERO))
            operator = relation.operator if sign > 0 else MIRROR[relation.operator]
            return Relation(extreme, operator, Add((ZERO, *rest)))
    return relation


def _summands(term: Term, sign: int) -> Iterator[tuple[Term, int]]:
    match term:
        case Add(terms):
            yield from (found for each in terms for found in _summands(each, sign))
        case Multiply((Number(value), rest)) if value == -1:
            yield from _summands(rest, -sign)
        case _:
            yield term, sign


def _replaced(tree: Node, old: Term, new: Term) -> Node:
    """Outside all binders, where ``old`` means what it does in the theorem."""
    if canonical(tree) == old:
        return new
    return tree if hasattr(tree, "variable") else tree.map(lambda part: _replaced(part, old, new))


def _at_a_point(claim: Claim) -> Iterator[Claim]:
    """If inf f ≥ x then each f ≥ x, and likewise for a supremum, and for one within another."""
    left, operator, right = claim.relation.parts
    for extreme, other, sign in ((left, right, operator), (right, left, MIRROR[operator])):
        if not isinstance(extreme, Bound):
            continue
        implied: Operator = "<=" if extreme.kind == "sup" else ">="
        fresh = all(extreme.variable not in each.free for each in (other, *claim.hypotheses))
        if fresh and sign in ("=", implied, implied[0]):
            each = Relation(extreme.body, sign if sign == implied[0] else implied, other)
            yield (point := under(replace(claim, relation=each), [extreme.where]))
            yield from _at_a_point(point)
