"""A manuscript laid beside the edition: the part, the entry and the letters of each piece."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from exactmm.documents import Environment, Gap, read_document
from exactmm.errors import InputError
from exactmm.proofs.edition import Edition, EditionEntry, EditionPart, Kind, Mention, outline
from exactmm.proofs.manuscript.alignment import Matching, completed, stretches
from exactmm.proofs.manuscript.formulas import bare, gist, is_relation, latex, spelling, written
from exactmm.proofs.manuscript.letters import Letters
from exactmm.proofs.manuscript.pieces import Piece, fingerprint, pieces
from exactmm.proofs.proof import Line, Paper, Proof

MOST_DISPLAYS = 1000
MOST_PIECES = 20_000


@dataclass(frozen=True, eq=False)
class Placed:
    """A piece in the edition's letters. ``stale`` are letters that the rest no longer uses."""

    piece: Piece
    part: EditionPart
    entry: EditionEntry | None
    stale: tuple[str, ...] = ()

    @property
    def is_as_audited(self) -> bool:
        if self.entry is None or self.stale or not self.piece.is_formula:
            return self.entry is not None and not self.stale
        return spelling(self.piece.tokens) == spelling(written(self.entry.text))


@dataclass(frozen=True)
class Manuscript:
    """``environments`` has the one that holds each statement or proof, if there is one."""

    file: str
    paper: Paper
    edition: Edition
    placed: tuple[Placed, ...]
    environments: Mapping[EditionPart, Environment]
    letters: Letters
    gaps: tuple[Gap, ...]

    @classmethod
    def read(cls, path: str | Path, paper: Paper) -> Self:
        edition, blocks = paper.edition or Edition(""), read_document(path)
        found, entries = pieces(blocks), edition.entries
        cure = f"give the LaTeX source of {paper.citation}, or use `exactmm check`"
        displays = sum(piece.kind == Kind.DISPLAY for piece in found)
        if not displays:
            raise InputError(f"has no displayed formulas; {cure}", str(path))
        if displays > MOST_DISPLAYS or len(found) > MOST_PIECES:
            most = f"{MOST_DISPLAYS:,} displays or {MOST_PIECES:,} formulas and sentences"
            raise InputError(f"has more than {most}; {cure}", str(path))

        def placed(matched: Matching, letters: Letters) -> Iterator[Placed]:
            for row, part in enumerate(_parts(found, matched, entries, paper.setting.id)):
                entry = entries[matched[row]] if row in matched else None
                tokens, stale = letters.restored(found[row].tokens, part.owner, entry)
                yield Placed(replace(found[row], tokens=tokens), part, entry, tuple(stale))

        matched = _in_their_parts(stretches(found, entries), found, entries)
        pairs = ((found[row].tokens, entries[k]) for row, k in matched.items() if found[row].tokens)
        letters = Letters.voted(pairs, edition)
        restored = [each.piece for each in placed(matched, letters)]
        matched = _in_their_parts(completed(matched, restored, entries), found, entries)
        known = sum(entries[column].kind == Kind.DISPLAY for column in matched.values())
        if 4 * known < (whole := len(edition.displayed)):
            cause = f"does not look like the paper: it has {known} of its {whole} displays"
            raise InputError(f"{cause}; {cure}", str(path))
        homes = {part: each for each, part in _homes(found, matched, entries).items()}
        gaps = tuple(block for block in blocks if isinstance(block, Gap) and block.is_printed)
        return cls(str(path), paper, edition, tuple(placed(matched, letters)), homes, letters, gaps)

    @property
    def files(self) -> list[str]:
        return [*dict.fromkeys([self.file, *(each.piece.file for each in self.placed)])]

    @cached_property
    def proofs(self) -> dict[str, Proof]:
        return {proof.id: proof for proof in (self.paper.setting, *self.paper.results)}

    @cached_property
    def mentions(self) -> dict[str, Mention]:
        whole = {name: Mention(line) for name, line in self.paper.lines.items()}
        return whole | dict(self.edition.mentions)

    def parts(self, owners: Collection[str]) -> set[EditionPart]:
        """Those of these results and of the setting; with all the results, every part."""
        found = {*self.edition.parts, *(each.part for each in self.placed)}
        if {part.owner for part in found if part.kind == "proof"} <= set(owners):
            return found
        return {part for part in found if part.owner in owners and part.kind != "other"}

    def lines(self, parts: Collection[EditionPart]) -> list[Line]:
        """The lines that these parts state."""
        names = (entry.states for entry in self.edition.entries if entry.part in parts)
        return [self.mentions[name].line for name in names if name in self.mentions]

    def mention(self, placed: Placed) -> Mention | None:
        return self.mentions.get(placed.entry.states) if placed.entry else None

    @cached_property
    def labels(self) -> dict[str, Environment | None]:
        """The environment that each label names or stands in."""
        found = {label: x.piece.environment for x in self.placed for label in x.piece.labels}
        around = (x.piece.environment for x in self.placed)
        return found | {each.label: each for each in around if each and each.label}

    def within(self, part: EditionPart) -> list[Placed]:
        return [each for each in self.placed if each.part is part]

    def target(self, reference: Piece) -> str:
        """The id of the result in whose statement or proof a label stands."""
        home = self.labels.get(reference.text)
        return next((p.owner for p, each in self.environments.items() if each == home), "-")

    def wording(self, part: EditionPart, recording: bool = False) -> str:
        """The fingerprint of a statement's words, and of the formulas that it only names.

        A display that is new is no part of it, unless it is being recorded.
        """

        def word(placed: Placed) -> str:
            piece = placed.piece
            if piece.kind == Kind.REFERENCE:
                return f"@{self.target(piece)}"
            if piece.kind == Kind.DISPLAY and not (placed.entry or recording):
                return ""
            named = (
                "" if is_relation(piece.tokens) else "".join((*gist(piece.tokens), *placed.stale))
            )
            return f"${named}$" if piece.kind else piece.text

        inside = (x for x in self.placed if x.piece.environment == self.environments[part])
        return fingerprint("".join(map(word, inside)), 16)

    def outline(self) -> str:
        """This manuscript as an edition's outline. A new relation has ``?`` for its line."""
        stated = (part for part in self.environments if part.kind == "statement")
        parts = {part: replace(part, wording=self.wording(part, recording=True)) for part in stated}

        def entry(placed: Placed) -> EditionEntry:
            piece, part = placed.piece, parts.get(placed.part, placed.part)
            if not piece.is_formula:
                text = self.target(piece) if piece.kind else fingerprint(piece.text)
                return EditionEntry(part, piece.kind, text)
            unknown = EditionEntry(part, piece.kind, "", "?" * is_relation(piece.tokens))
            text = latex(piece.tokens if piece.kind == Kind.DISPLAY else bare(piece.tokens))
            return replace(placed.entry or unknown, part=part, kind=piece.kind, text=text)

        return outline(map(entry, self.placed))


def _homes(
    pieces: Sequence[Piece], matched: Matching, entries: Sequence[EditionEntry]
) -> dict[Environment, EditionPart]:
    """The statement or proof that an environment holds: the one of which it has most."""
    counts = Counter[tuple[Environment, EditionPart]]()
    for row, column in matched.items():
        around, part = pieces[row].environment, entries[column].part
        if around and part.kind == ("proof" if around.name == "proof" else "statement"):
            counts[around, part] += 1 + len(pieces[row].tokens)
    homes: dict[Environment, EditionPart] = {}
    for (around, part), _ in counts.most_common():
        if around not in homes and part not in homes.values():
            homes[around] = part
    return homes


def _in_their_parts(
    matched: Matching, pieces: Sequence[Piece], entries: Sequence[EditionEntry]
) -> Matching:
    """A formula that has moved into another proof is new there, and lost where it was."""
    homes: dict[Environment | None, EditionPart] = dict(_homes(pieces, matched, entries).items())
    return {
        row: column
        for row, column in matched.items()
        if homes.get(pieces[row].environment, part := entries[column].part) is part
        and (part.kind != "statement" or pieces[row].environment in homes or not homes)
    }


def _parts(
    pieces: Sequence[Piece], matched: Matching, entries: Sequence[EditionEntry], setting: str
) -> Iterator[EditionPart]:
    """A new piece is in the part that its environment holds, or else in that of its paragraph."""
    homes = _homes(pieces, matched, entries)
    paragraphs = {
        (pieces[row].file, pieces[row].paragraph): entries[column].part
        for row, column in matched.items()
    }
    elsewhere = last = EditionPart("other", setting)
    for row, piece in enumerate(pieces):
        if row in matched:
            last = entries[matched[row]].part
        elif piece.environment in homes:
            last = homes[piece.environment]
        else:
            beside = paragraphs.get((piece.file, piece.paragraph), last)
            last = elsewhere if beside in homes.values() or beside.kind == "statement" else beside
        yield last
