"""The verdict on a formula as a manuscript types it, in the context of the line that it states.

Where it is the audit's own formula, it has the audit's verdict. Otherwise it is proved from that
line and its premises, or refuted by an instance in which they hold. Nothing else of the manuscript
is assumed, so a fault shows at its own formula and at no other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.logic.claims import Claim
from exactmm.logic.substitution import canonical, substitute
from exactmm.logic.terms import And, Bound, Formula, Implies, Relation, unit
from exactmm.notation.source import Source
from exactmm.proofs.derivation import under
from exactmm.proofs.edition import Mention
from exactmm.proofs.manuscript.claims import Grounds, isolated
from exactmm.proofs.manuscript.items import links_of, read
from exactmm.proofs.proof import Line
from exactmm.proofs.results import Role
from exactmm.proofs.verdicts import circumstances
from exactmm.prover.tactics.pieces import MIRROR
from exactmm.reading import Link, read_statement


@dataclass(frozen=True)
class Comparison:
    mention: Mention
    grounds: Grounds

    @property
    def line(self) -> Line:
        return self.mention.line

    def verdict(self, link: Link, formula: Sequence[Link]) -> Result:
        """``formula`` has all the links that were typed with this one."""
        claim, own = self._in_context(link), self.grounds.audited[self.line]
        position = next((k for k, x in enumerate(self._ours) if _is_same(claim, x)), None)
        if position is not None:
            return own[min(position, len(own) - 1)]
        result = self._follows(claim)
        if self.line.role == Role.SUPPOSITION and not self.mention.remark:
            if result.verdict.holds:
                return Result(Verdict.ASSUMPTION)
            if result.counterexample and self.lacking(formula) is None:
                message = f"it supposes more than the audited “{self.line.name}”"
                return Result(Verdict.UNDECIDED, message=message)
        # It follows from the audit's line, so it is established no more strongly than that.
        reached = min((each.max_n for each in own if each.max_n), default=None)
        verdict = weakest([result.verdict, *(each.verdict for each in own)])
        if result.verdict.holds:
            return replace(result, verdict=verdict, max_n=result.max_n or reached)
        return result

    def lacking(self, typed: Sequence[Link]) -> Result | None:
        """Why the typed links do not give all that the line says, by themselves, if they do not."""
        claims = [self._in_context(each) for each in typed]
        known = [*self._throughout, *(x for claim in claims for x in _as_facts(claim))]
        for ours in self._ours:
            if any(_is_same(x, ours) and set(x.hypotheses) <= self._range for x in claims):
                continue
            result = self.grounds.follows(ours, known, known)
            if result.verdict.meets(Verdict.VERIFIED):
                continue
            if self.line.role != Role.SUPPOSITION:
                message = f"it is true, but does not state the audited “{self.line.name}”"
                return Result(Verdict.UNDECIDED, message=message)
            verdict = Verdict.REFUTED if result.counterexample else Verdict.UNDECIDED
            message = f"as typed, it does not give the proof its hypothesis “{self.line.name}”"
            return replace(result, verdict=verdict, message=message)
        return None

    @property
    def _ours(self) -> list[Claim]:
        return [link.claim for link in self.grounds.derivation[self.line].meaning.links]

    @property
    def _range(self) -> set[Formula]:
        """The hypotheses of a link that is typed with the line's own range."""
        if not self.line.over:
            return set()
        ranged = Source.of(rf"{self.line.latex} \text{{ for all }} {self.line.over}")
        return {
            x for link in links_of(read(ranged, self.line.context)) for x in link.claim.hypotheses
        }

    @property
    def _throughout(self) -> list[Formula]:
        """What goes without saying at the line."""
        said = filter(None, (self.line.over, self.mention.known))
        standing = (each for each in self.grounds.standing if each is not self.line)
        return [
            *(read_statement(each, self.line.context) for each in said),
            *map(self.grounds.formula, standing),
        ]

    def _in_context(self, link: Link) -> Claim:
        """The claim, under the case that the paper's prose sets for it."""
        claim, ours = link.claim, self._ours[0]
        if not self.line.given or claim.conditions:
            return claim
        names = {unit(i): k for i, k in zip(ours.units, claim.units, strict=False)}
        names = {} if set(ours.units) <= set(claim.units) else names
        return replace(claim, conditions=tuple(substitute(c, names) for c in ours.conditions))

    def _follows(self, claim: Claim) -> Result:
        derivation, examiner = self.grounds.derivation, self.grounds.examiner
        around = [] if self.line.over else circumstances(self.line, derivation, examiner)
        said = [] if self.line.role == Role.SUPPOSITION else self.grounds.said_of(claim)
        throughout = [*self._throughout, *map(self.grounds.formula, said)]
        known = [*(each.formula for each in self._ours), *around, *throughout]
        lines = [derivation[line] for line in (self.line, *self.line.using)]
        supposed = [*dict.fromkeys(x for line in lines for x in line.hypotheses), *throughout]
        derived = not self.line.over and not any(line.gaps for line in lines)
        if not derived or not all(map(examiner.can_tell, supposed)):
            supposed = known
        result = self.grounds.follows(claim, known, supposed)
        if result.verdict == Verdict.UNDECIDED and self.line.role == Role.DEFINITION:
            for same in _same_objective(claim, self._ours[0]):
                if refuted := self.grounds.refutation(same, supposed, light=False):
                    message = "what it minimises is not what the audited definition does"
                    return replace(refuted, message=message)
        return result


def _is_same(typed: Claim, ours: Claim) -> bool:
    left, operator, right = typed.relation.parts
    turned = replace(typed, relation=Relation(right, MIRROR[operator], left))
    return canonical(ours.formula) in (canonical(typed.formula), canonical(turned.formula))


def _as_facts(claim: Claim) -> Iterator[Formula]:
    formula = replace(claim, relation=isolated(claim.relation)).formula
    yield Implies(And(claim.hypotheses), formula) if claim.hypotheses else formula


def _same_objective(claim: Claim, ours: Claim) -> Iterator[Claim]:
    """A definition by a minimum is the audited one only if it minimises the same function."""
    for typed in claim.relation.children:
        match typed, ours.relation.right:
            case Bound(_, its, _, other), Bound(_, variable, where, body) if (
                its.kind == variable.kind
            ):
                same = Relation(substitute(other, {its: variable.name}), "=", body)
                yield under(Claim(same), [where])
