"""Each formula of a manuscript, checked as the line that it states or else as something new."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.logic.claims import Claim
from exactmm.notation import NotationError, Tree, parse, to_unicode
from exactmm.notation.source import Source
from exactmm.notation.syntax import Infix, Unparsed
from exactmm.notation.tokens import spelled
from exactmm.proofs.edition import CITED, NOTATION, EditionEntry, Kind
from exactmm.proofs.manuscript import items
from exactmm.proofs.manuscript.chains import says_as_much
from exactmm.proofs.manuscript.claims import Grounds
from exactmm.proofs.manuscript.formulas import (
    Tokens,
    is_relation,
    latex,
    on_line,
    source_of,
    written,
)
from exactmm.proofs.manuscript.frames import framed
from exactmm.proofs.manuscript.matching import Manuscript, Placed
from exactmm.proofs.manuscript.surroundings import Surroundings
from exactmm.proofs.manuscript.typed import Comparison
from exactmm.proofs.results import Role
from exactmm.reading import Context, Definition, Link, read_display

_SECOND_OF_A_LIST = re.compile(r",[^,]*2(?=\\dots)")


@dataclass
class Reader:
    """Takes the formulas in order, since a new one may define a letter for those after it."""

    manuscript: Manuscript
    grounds: Grounds
    _definitions: list[tuple[str, Source]] = field(default_factory=list)
    _links: dict[Placed, list[Link]] = field(default_factory=dict)

    @cached_property
    def _around(self) -> Surroundings:
        return Surroundings(self.manuscript, self.grounds)

    def results(self, placed: Placed) -> list[Result]:
        """There are none for a formula that only names something."""
        piece, states = placed.piece, placed.entry.states if placed.entry else ""
        if not (states or piece.kind == Kind.DISPLAY or is_relation(piece.tokens)):
            return []
        cited = states == CITED or (piece.cites and not states and placed.part.kind != "statement")
        if cited and piece.kind == Kind.INLINE:
            return [_whole(placed, Verdict.SKIPPED, "it belongs to cited work")]
        if placed.stale:
            message = f"{placed.stale[0]} has another name in the rest of the manuscript"
            return [_whole(placed, Verdict.UNDECIDED, message)]
        if placed.entry and states == NOTATION:
            if _is_same_notation(piece.tokens, written(placed.entry.text)):
                return [_whole(placed, Verdict.DEFINITION)]
            message = f"it has no reading, and the audited form is {placed.entry.text}"
            return [_whole(placed, Verdict.UNDECIDED, message)]
        if placed.entry and states in self.manuscript.mentions:
            return self._as_stated(placed, placed.entry)
        return self._as_new(placed)

    def is_stated(self, entry: EditionEntry) -> bool:
        """Whether the formulas that were read say all that this entry does, wherever they are."""
        mention = self.manuscript.mentions[entry.states]
        own = [x for x in self._links if x.entry is entry]
        if any(each.is_as_audited for each in own):
            return True
        others = [x for x in self._links if x.part is entry.part and not x.is_as_audited]
        recorded = source_of(framed(written(entry.text), entry, self.manuscript), "")
        audited = items.links_of(items.read(recorded, mention.line.context))
        supposed = self.grounds.derivation[mention.line].hypotheses
        supposed += tuple(map(self.grounds.formula, self.grounds.standing))

        def can_fail(claim: Claim) -> bool:
            return self.grounds.refutation(claim, supposed, light=True) is not None

        return any(
            says_as_much(
                [x for each in pool for x in self._links[each]], audited, can_fail, own=pool is own
            )
            for pool in (own, others)
        )

    def _as_stated(self, placed: Placed, entry: EditionEntry) -> list[Result]:
        mention = self.manuscript.mentions[entry.states]
        comparison, line = Comparison(mention, self.grounds), mention.line
        source = placed.piece.source(framed(placed.piece.tokens, entry, self.manuscript))
        context = line.context if placed.is_as_audited else self._extended(line.context, placed)
        found = items.read(source, context)
        links = self._links[placed] = items.links_of(found)
        sides = {
            x
            for link in self.grounds.derivation[line].meaning.links
            for x in link.claim.relation.children
        }

        def verdict(link: Link) -> Result:
            result = comparison.verdict(link, links)
            foreign = sides.isdisjoint(link.claim.relation.children) and len(links) > 1
            extensible = line.role == Role.STEP and not line.given
            if foreign and extensible and not result.verdict.meets(Verdict.PROVED):
                # A clause that was added to the step may use more than the step does.
                situation = self._around.situation(placed, context)
                other = situation.verdict(link.claim)
                result = other if other.verdict.meets(Verdict.VERIFIED) else result
            return result if placed.is_as_audited else _unless_qualified(result, link, placed)

        results = items.results(found, source, context, verdict)
        if not placed.is_as_audited:
            results = self._in_variant(placed, source, context, results)
        exact = line.role == Role.SUPPOSITION or placed.part.kind == "statement"
        holds = weakest(each.verdict for each in results).meets(Verdict.TESTED)
        if holds and exact and not mention.remark and (lacking := comparison.lacking(links)):
            last = results[-1]
            results[-1] = replace(lacking, file=last.file, line=last.line, tree=last.tree)
        return results

    def _as_new(self, placed: Placed) -> list[Result]:
        piece = placed.piece
        if piece.kind == Kind.INLINE and placed in self._around.conditions(placed):
            return [_whole(placed, Verdict.ASSUMPTION)]
        context = self._extended(self._around.context(placed), placed)
        situation = self._around.situation(placed, context)
        taken = self._around.letters(placed.part.owner)
        results: list[Result] = []
        for condition in self._around.cases(placed):
            tokens = piece.tokens + on_line(condition, piece.line)
            found = items.read(source := piece.source(tokens), context, taken)
            attempt = items.results(
                found,
                source,
                context,
                lambda link: _unless_qualified(situation.verdict(link.claim), link, placed),
            )
            attempt = self._in_variant(placed, source, context, attempt)
            if not results or _standing(attempt) != Verdict.UNDECIDED:
                results, self._links[placed] = attempt, items.links_of(found)
            if any(isinstance(item, Definition) for item in found):
                self._definitions.append((placed.part.owner, source))
            if _standing(results).meets(Verdict.TESTED):
                break
        return results

    def _in_variant(
        self, placed: Placed, source: Source, context: Context, results: list[Result]
    ) -> list[Result]:
        """The results, but for any that holds only of the audit's own construction."""
        definitions = self.manuscript.edition.variants.get(placed.part.owner, ())
        if not definitions or not _standing(results).holds:
            return results
        variant = reduce(Context.let, definitions, context)
        ours, theirs = (self._around.situation(placed, each) for each in (context, variant))
        pairs = zip(items.read(source, context), items.read(source, variant), strict=False)
        for position, (link, other) in enumerate(pairs):
            if not isinstance(link, Link) or not isinstance(other, Link):
                continue
            refuted = theirs.counterexample(other.claim) if link.claim != other.claim else None
            # What fails in both holds thanks to a supposition that instances do not meet.
            if refuted and not ours.counterexample(link.claim):
                message = f"the paper allows {to_unicode(parse(definitions[0]))}"
                results[position] = replace(
                    refuted, message=message, file=source.file, line=link.line, tree=link.tree
                )
        return results

    def _extended(self, context: Context, placed: Placed) -> Context:
        for owner, source in self._definitions:
            if owner in (placed.part.owner, self.manuscript.paper.setting.id):
                context = read_display(source, context)[1].interrupted()
        return context


def _standing(results: Sequence[Result]) -> Verdict:
    return weakest(result.verdict for result in results)


def _unless_qualified(result: Result, link: Link, placed: Placed) -> Result:
    """Words in a formula, such as “for some”, may make it say something else."""
    worded = any(token.kind == "PROSE" for token in placed.piece.tokens)
    causes = [f"it holds only if {name} is not random" for name in link.unsteady]
    causes += [doubt.cause for doubt in link.doubts if worded and doubt.rival is None]
    if causes and result.verdict.meets(Verdict.TESTED):
        return Result(Verdict.UNDECIDED, message=causes[0])
    return result


def _is_same_notation(typed: Tokens, audited: Tokens) -> bool:
    first, second = (_tree(written(_SECOND_OF_A_LIST.sub("", latex(x)))) for x in (typed, audited))
    if isinstance(first, Infix) and first.operators == ("=",):
        return second in (first, replace(first, operands=first.operands[::-1]))
    return first == second


def _tree(tokens: Tokens) -> Tree:
    with suppress(NotationError):
        return parse(spelled(tokens))
    return Unparsed(spelled(tokens)[:200])


def _whole(placed: Placed, verdict: Verdict, message: str = "") -> Result:
    piece = placed.piece
    return Result(verdict, piece.file, piece.line, tree=_tree(piece.tokens), message=message)
