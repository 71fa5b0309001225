"""The report on a manuscript, and what it takes away from each result."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace

from exactmm.checking.results import Passage, Result
from exactmm.checking.verdicts import Verdict
from exactmm.documents import Gap
from exactmm.notation import parse
from exactmm.proofs.edition import EditionEntry, EditionPart, Kind
from exactmm.proofs.manuscript.claims import Grounds
from exactmm.proofs.manuscript.matching import Manuscript, Placed
from exactmm.proofs.manuscript.reading import Reader
from exactmm.proofs.manuscript.structure import differing, faulty_references, proved_by, undecided
from exactmm.proofs.proof import Line
from exactmm.proofs.results import DisplayReport, Fault, ManuscriptReport, Role, Wording

Results = Mapping[Line, tuple[Result, ...]]
# Whether the author has accepted this wording of a statement, given its file and its fingerprint.
Accepts = Callable[[str, str], bool]


def check(
    manuscript: Manuscript, parts: Collection[EditionPart], grounds: Grounds, accepts: Accepts
) -> tuple[ManuscriptReport, Results]:
    """The report on these parts, and the audit's results with the manuscript's in their place."""
    reader = Reader(manuscript, grounds)
    formulas = (x for x in manuscript.placed if x.part in parts and x.piece.is_formula)
    found = {placed: results for placed in formulas if (results := reader.results(placed))}
    own = {placed.entry: placed for placed in found}
    entries = (entry for entry in manuscript.edition.entries if entry.part in parts)
    missing = []
    for entry in (x for x in entries if _must_be_stated(x, x in own, manuscript)):
        results = found[own[entry]] if entry in own else []
        if all(each.verdict.meets(Verdict.TESTED) for each in results) and not reader.is_stated(
            entry
        ):
            if results:
                message = f"it is true, but says less than the audited {entry.states}"
                results[-1] = replace(results[-1], verdict=Verdict.UNDECIDED, message=message)
            else:
                missing.append(entry)

    typed, faults = _blamed(found, manuscript)
    wordings = list(_wordings(manuscript, parts, accepts))
    faults += _structure(manuscript, parts, missing, wordings, grounds)
    reworded = {
        (piece.file, piece.paragraph): (piece.file, piece.line)
        for part in manuscript.edition.parts
        if part in parts and part.kind in ("setup", "proof")
        for piece in reversed(differing(manuscript, part))
    }
    letters = manuscript.letters.renamed.items()
    report = ManuscriptReport(
        manuscript.file,
        displays=(*map(_unread, manuscript.gaps), *_reports(found, Kind.DISPLAY)),
        missing=tuple(dict.fromkeys(entry.states for entry in missing)),
        inline=tuple(_reports(found, Kind.INLINE)),
        faults=tuple(faults),
        wordings=tuple(wordings),
        reworded=tuple(sorted(reworded.values())),
        letters=tuple((parse(x.latex), parse(name), x.owner) for x, name in letters),
    )
    return report, {line: _merged(own, typed.get(line)) for line, own in grounds.audited.items()}


def _reports(found: Mapping[Placed, list[Result]], kind: Kind) -> Iterator[DisplayReport]:
    for placed, results in found.items():
        piece, states = placed.piece, placed.entry.states if placed.entry else ""
        if piece.kind == kind:
            passage = Passage(piece.file, piece.line, tuple(results))
            yield DisplayReport(passage, states if "/" in states else None)


def _unread(gap: Gap) -> DisplayReport:
    result = Result(Verdict.UNREADABLE, gap.file, gap.line, message=gap.cause)
    return DisplayReport(Passage(gap.file, gap.line, (result,)), None)


def _blamed(
    found: Mapping[Placed, list[Result]], manuscript: Manuscript
) -> tuple[Results, list[Fault]]:
    """A fault in a step or a definition touches what uses it; any other, its part's result."""
    typed: dict[Line, tuple[Result, ...]] = {}
    faults: list[Fault] = []
    for placed, results in found.items():
        if (part := placed.part).kind == "other":
            continue
        line = _own_line(placed.entry, manuscript) if placed.entry else None
        if line and (line.role != Role.SUPPOSITION or placed.piece.kind == Kind.DISPLAY):
            typed[line] = (*typed.get(line, ()), *results)
        if line is None or line.role == Role.SUPPOSITION:
            failing = (each for each in results if not each.verdict.meets(Verdict.TESTED))
            faults += (Fault(part.owner, part.kind, result) for result in failing)
    return typed, faults


def _own_line(entry: EditionEntry, manuscript: Manuscript) -> Line | None:
    """The line that an entry states, if it belongs to the result of the entry's part."""
    line = manuscript.paper.lines.get(entry.states)
    return line if line and line.owner == entry.part.owner else None


def _must_be_stated(entry: EditionEntry, is_typed: bool, manuscript: Manuscript) -> bool:
    """What is typed must not say less. What is missing matters if its result needs it."""
    mention = manuscript.mentions.get(entry.states)
    if mention is None or mention.remark:
        return False
    claims = mention.line.role != Role.SUPPOSITION
    if is_typed or entry.optional or entry.part.kind == "other":
        return is_typed and claims
    is_step = claims and entry.part.kind == "proof" and bool(_own_line(entry, manuscript))
    return is_step or entry.kind == Kind.DISPLAY


def _wordings(
    manuscript: Manuscript, parts: Collection[EditionPart], accepts: Accepts
) -> Iterator[Wording]:
    for part in manuscript.edition.parts:
        if part.kind != "statement" or part not in parts:
            continue
        if (home := manuscript.environments.get(part)) is None:
            yield Wording(part.owner, "missing", manuscript.file, None)
        elif (wording := manuscript.wording(part)) == part.wording:
            yield Wording(part.owner, "audited", home.file, home.line)
        else:
            file, line = next(
                ((x.file, x.line) for x in differing(manuscript, part)), (home.file, home.line)
            )
            accepted = accepts(file, f"{part.owner} {wording}")
            yield Wording(part.owner, "accepted" if accepted else "changed", file, line)


def _structure(
    manuscript: Manuscript,
    parts: Collection[EditionPart],
    missing: list[EditionEntry],
    wordings: list[Wording],
    grounds: Grounds,
) -> Iterator[Fault]:
    proofs, homes, claimed = manuscript.proofs, manuscript.environments, proved_by(manuscript)
    statements = {part.owner: home for part, home in homes.items() if part.kind == "statement"}
    for each in wordings:
        title = proofs[each.result].title
        messages = {
            "missing": f"the manuscript has no theorem environment that states {title}",
            "changed": f"the words of {title} are not those that were audited",
        }
        if message := messages.get(each.state):
            yield Fault(each.result, "wording", undecided(message, each.file, each.line))
    for part in (each for each in manuscript.edition.parts if each in parts):
        lost = dict.fromkeys(entry.states for entry in missing if entry.part is part)
        names = ", ".join(each.removeprefix(f"{part.owner}/") for each in lost)
        home, statement = homes.get(part), statements.get(part.owner)
        near = home or statement or next((x.piece for x in manuscript.within(part)), None)
        file, line = (near.file, near.line) if near else (manuscript.file, None)
        title = proofs[part.owner].title if part.kind != "other" else ""
        if part.kind == "proof" and home is None:
            message = f"{title} has no proof" + f"; it needs {names}" * bool(lost)
        elif part.kind == "proof" and home and statement and claimed[home] != statement:
            message = f"this is the proof of {title}, but its heading or its place says otherwise"
        elif lost and (home or part.kind == "setup"):
            whose = "the setup" if part.kind == "setup" else f"the {part.kind} of {title}"
            message = f"{whose} has lost {names}"
        else:
            continue
        yield Fault(part.owner, part.kind, undecided(message, file, line))
    uses = {
        name: {x.owner for x in grounds.derivation.beneath(proof.conclusions)}
        for name, proof in proofs.items()
        if any(part.owner == name and part.kind == "proof" for part in parts)
    }
    others = {name: used & set(uses) - {name} for name, used in uses.items()}
    for placed, result in faulty_references(manuscript, others):
        if placed.part in parts:
            owner = placed.part.owner if placed.part.kind != "other" else ""
            yield Fault(owner, placed.part.kind, result)


def _merged(own: tuple[Result, ...], typed: tuple[Result, ...] | None) -> tuple[Result, ...]:
    """A typed formula stands in for the audit's, but never hides a fault in it."""
    kept = (each for each in own if typed is None or not each.verdict.meets(Verdict.PROVED))
    return (*(typed or ()), *(replace(each, file=None, line=None) for each in kept))
