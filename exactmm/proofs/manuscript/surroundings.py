"""What is defined and supposed at a place in a manuscript."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactmm.notation.tokens import spelled
from exactmm.proofs.edition import Kind
from exactmm.proofs.manuscript.added import Situation
from exactmm.proofs.manuscript.claims import Grounds
from exactmm.proofs.manuscript.formulas import Tokens, is_relation, symbols, written
from exactmm.proofs.manuscript.matching import Manuscript, Placed
from exactmm.proofs.proof import Line
from exactmm.proofs.results import Role
from exactmm.reading import Context

_SUPPOSING = re.compile(
    r"\b(if|when|whenever|unless|case|(suppose|assume|provided|such)( that)?"
    r"|for( all| any| each| every)?)$"
)


@dataclass(frozen=True)
class Surroundings:
    manuscript: Manuscript
    grounds: Grounds

    def context(self, placed: Placed) -> Context:
        """That of the proof, or else of the last definition or step of the part."""
        contexts, setting = self.manuscript.edition.contexts, self.manuscript.paper.setting
        owner = self.manuscript.proofs.get(placed.part.owner, setting)
        if placed.part.kind == "proof":
            return contexts.get(owner.id, owner.context)
        lines = self._lines(self.manuscript.within(placed.part))
        own = [line for line in owner.lines if line in lines and owner is not setting]
        return own[-1].context if own else contexts.get(setting.id, setting.context)

    def situation(self, placed: Placed, context: Context) -> Situation:
        """In a proof, all above is in force, and what the paragraph's first step supposes."""
        within, paper = self.manuscript.within(placed.part), self.manuscript.paper
        owner = self.manuscript.proofs.get(placed.part.owner, paper.setting)
        lines = list(owner.assuming)
        if placed.part.kind == "proof":
            lines += self._lines(within[: within.index(placed)])
            lines += [x for x in self._lines(self._beside(placed))[:1] if x.role == Role.STEP]
        results = [line for proof in paper.results for line in proof.conclusions]
        others = [x for x in (*owner.lines, *results) if x in self.grounds.audited]
        return Situation(self.grounds, context, lines, others)

    def cases(self, placed: Placed) -> Iterator[Tokens]:
        """No condition at first, and then those that the sentence and the paragraph have set."""
        yield ()
        said = [spelled(each.piece.tokens) for each in self.conditions(placed)]
        for each in reversed(self._beside(placed, before=True)):
            if (mention := self.manuscript.mention(each)) and (mention.case or mention.line.given):
                said.append(mention.line.given or mention.line.latex)
                break
        if said:
            yield written(r"x \text{ if } " + r",\ ".join(said))[1:]

    def conditions(self, placed: Placed) -> list[Placed]:
        """The new relations that its sentence supposes."""
        found: list[Placed] = []
        supposing = False
        for each in self._beside(placed):
            piece = each.piece
            if piece.sentence == placed.piece.sentence and piece.is_formula:
                goes_on = supposing and piece.lead == "and"
                supposing = goes_on or bool(_SUPPOSING.search(piece.lead))
                if supposing and piece.kind == Kind.INLINE and is_relation(piece.tokens):
                    found += [each] * (each.entry is None)
        return found

    def letters(self, owner: str) -> set[str]:
        """Those that have a meaning in the edition, there or throughout."""
        owners = (owner, self.manuscript.paper.setting.id)
        entries = (
            x
            for x in self.manuscript.edition.formulas
            if x.part.owner in owners or x.part.kind == "setup"
        )
        return {name for entry in entries for _, name in symbols(written(entry.text))}

    def _beside(self, placed: Placed, before: bool = False) -> list[Placed]:
        """The pieces of its paragraph."""
        within = self.manuscript.within(placed.part)
        within = within[: within.index(placed)] if before else within
        return [each for each in within if each.piece.paragraph == placed.piece.paragraph]

    def _lines(self, placed: Sequence[Placed]) -> list[Line]:
        """The lines of the proofs that these pieces state."""
        found = (self.manuscript.mention(each) for each in placed)
        return [x.line for x in found if x and x.line.id in self.manuscript.paper.lines]
