"""Whether each result is stated in the audited words and has a proof, and what the proofs cite."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.documents import Environment
from exactmm.proofs.edition import EditionPart, Kind
from exactmm.proofs.manuscript.formulas import gist, is_relation, written
from exactmm.proofs.manuscript.matching import Manuscript, Placed
from exactmm.proofs.manuscript.pieces import Piece

_REFERENCE = re.compile(r"\\(?:[cC]|auto|eq|name|v)?ref\*?\s*\{([^{}]*)\}")
# A proof may name its own result as what it is proving.
_AS_A_GOAL = re.compile(
    r"\b(prov(e|es|ed|ing)|establish\w*|show|verify|gives|yields|obtain|is|exactly|precisely"
    r"|(complet|conclud|finish|end|begin|start)\w* the proof of"
    r"|(statement|notation|hypothes[ie]s|assumptions?|conclusion|claim|i+) (of|in))"
    r"( (the )?(theorem|proposition|lemma|corollary|equation|inequality|bound))?$"
)


def undecided(message: str, file: str, line: int | None) -> Result:
    return Result(Verdict.UNDECIDED, file, line, message=message)


def differing(manuscript: Manuscript, part: EditionPart) -> list[Piece]:
    """The pieces of a part at which its words, or what it names in passing, are not as audited."""
    placed = manuscript.within(part)
    found = [each.piece for each in placed if _is_reworded(each, manuscript)]
    entries = [entry for entry in manuscript.edition.entries if entry.part is part]
    where = {each.entry: each for each in placed}
    for before, entry in pairwise([None, *entries]):
        # What was taken out shows at the piece that is left before it, or else at the first.
        if entry not in where and (before is None or before in where) and placed:
            left = placed.index(where[before]) if before else -1
            after = placed[left + 1 : left + 2]
            if not after or after[0].entry:
                found.append(placed[max(left, 0)].piece)
    return sorted(found, key=lambda piece: piece.line)


def _is_reworded(placed: Placed, manuscript: Manuscript) -> bool:
    piece, entry = placed.piece, placed.entry
    if entry is None:
        return not (piece.kind == Kind.DISPLAY or is_relation(piece.tokens))
    if piece.kind == Kind.REFERENCE:
        return manuscript.target(piece) != entry.text
    named = piece.is_formula and not entry.states
    return named and (bool(placed.stale) or gist(piece.tokens) != gist(written(entry.text)))


def proved_by(manuscript: Manuscript) -> dict[Environment, Environment | None]:
    """The statement that each proof says it proves: by its title, or else the one before it."""
    around = dict.fromkeys(each.piece.environment for each in manuscript.placed)
    statements = {part.owner: x for part, x in manuscript.environments.items() if x.name != "proof"}
    titles = {x.title.lower(): statements.get(x.id) for x in manuscript.paper.results}
    found, last = {}, None
    for each in filter(None, around):
        if each.name != "proof":
            last = each if each.name not in ("remark", "example", "definition") else last
        elif labels := _REFERENCE.findall(each.title or ""):
            found[each] = manuscript.labels.get(labels[0].strip())
        else:
            words = re.sub(r"[~\s]+", " ", (each.title or "").lower())
            found[each] = next((x for title, x in titles.items() if title in words), last)
    return found


def faulty_references(
    manuscript: Manuscript, uses: Mapping[str, Iterable[str]]
) -> Iterator[tuple[Placed, Result]]:
    """Each reference in a statement or proof that leads nowhere, or back to its own result.

    ``uses`` has the results on which the audited proof of each rests, cited or not.
    """
    titles = {proof.id: proof.title for proof in manuscript.paper.results}
    names: dict[Environment | None, str] = {
        each: titles[part.owner] for part, each in manuscript.environments.items()
    }
    for each in dict.fromkeys(x.piece.environment for x in manuscript.placed):
        if each and each.name not in ("proof", "abstract"):
            names.setdefault(each, f"the {each.name} at line {each.line}")
    for proof, statement in proved_by(manuscript).items():
        names.setdefault(proof, names.get(statement, f"the proof at line {proof.line}"))
    leans = {titles[result]: {titles[x] for x in used} for result, used in uses.items()}
    cited = []
    for placed in manuscript.placed:
        piece, home = placed.piece, placed.piece.environment
        if piece.kind != Kind.REFERENCE or home is None or home not in names:
            continue
        source, target = names[home], manuscript.labels.get(piece.text)
        if target is not None and target in names and target != home:
            # Where the audited proof leans on something, what is cited there is leant on.
            leant_on = placed.entry and placed.entry.text != placed.part.owner
            if names[target] != source or leant_on or not _AS_A_GOAL.search(piece.lead):
                leans.setdefault(source, set()).add(names[target])
                cited.append((placed, source, names[target]))
        elif placed.entry and placed.entry.text != "-" and piece.text not in manuscript.labels:
            message = f"{source} cites “{piece.text}”, which labels no result and no display"
            yield placed, undecided(message, piece.file, piece.line)
    for placed, source, goal in cited:
        if path := _path(leans, goal, source):
            message = f"the proof of {source} leans on {source} itself"
            if goal != source:
                message = f"results lean on each other in a circle: {' → '.join([source, *path])}"
            yield placed, undecided(message, placed.piece.file, placed.piece.line)


def _path(edges: Mapping[str, Iterable[str]], start: str, goal: str) -> list[str]:
    """A shortest one, with both its ends, or none."""
    paths, seen = [[start]], {start}
    for path in paths:
        if path[-1] == goal:
            return path
        ahead = sorted(set(edges.get(path[-1], ())) - seen)
        seen.update(ahead)
        paths += ([*path, each] for each in ahead)
    return []
