"""What an audit found out, in the form that every report reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

from exactmm.checking.cases import Case
from exactmm.checking.results import Passage, Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.notation import Tree


class Role(StrEnum):
    DEFINITION = "definition"
    HYPOTHESIS = "hypothesis"  # The result rests on it.
    SUPPOSITION = "supposition"  # Assumed for a while, and discharged by a later step.
    STEP = "step"
    CONCLUSION = "conclusion"  # A step that is part of what the result states.


@dataclass(frozen=True)
class Witness:
    """A statement in plain words, and the exact values just computed that bear it out."""

    summary: str
    evidence: Mapping[str, str]


@dataclass(frozen=True)
class Finding:
    """Something that the paper overstates or leaves out. ``where`` names the part of it."""

    id: str
    where: str
    summary: str
    evidence: Mapping[str, str]


@dataclass(frozen=True)
class Necessity:
    """Whether a result needs a hypothesis: a counterexample without it, or why it can go."""

    hypothesis: str
    needed: bool
    summary: str
    evidence: Mapping[str, str]


@dataclass(frozen=True)
class StatedRange:
    """Letters, and in words what each of them may be."""

    letters: tuple[Tree, ...]
    words: str


@dataclass(frozen=True)
class StatedClause:
    name: str
    tree: Tree


@dataclass(frozen=True)
class Statement:
    """For all ``variables`` that meet the ``hypotheses``, the ``conclusions`` hold.

    ``bound`` has the ranges of the letters that the formulas quantify themselves. ``expanded`` has
    the conclusions as the kernel holds them, with every definition written out.
    """

    variables: tuple[StatedRange, ...]
    hypotheses: tuple[StatedClause, ...]
    conclusions: tuple[StatedClause, ...]
    bound: tuple[StatedRange, ...]
    definitions: tuple[StatedClause, ...]
    expanded: tuple[str, ...]


@dataclass(frozen=True)
class StepReport:
    """One line of a proof.

    ``id`` is unique in the audit, as ``theorem-1/correlation``. ``uses`` has the ids of the lines,
    of this proof or another, that the checker really drew on, and ``recomputes`` those that
    the line cites and the checker worked out again. ``rule`` names the inference, and is empty
    for a calculation. ``results`` has one entry for each link of a calculation, and one in all
    otherwise; each judges this line alone, granting what it uses. ``added`` marks a line that the
    paper does not display.
    """

    id: str
    name: str
    role: Role
    trees: tuple[Tree, ...]
    why: str
    rule: str
    uses: tuple[str, ...]
    added: bool
    results: tuple[Result, ...]
    recomputes: tuple[str, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return weakest(result.verdict for result in self.results)


@dataclass(frozen=True)
class RunningExample:
    """``cases`` go by a line's id and one of its links. ``unmet`` has suppositions that fail."""

    story: str
    cases: Mapping[tuple[str, Tree], Case]
    unmet: frozenset[str]


@dataclass(frozen=True)
class ProofReport:
    """One result. Its verdict is the weakest along its derivation, in other proofs too.

    ``steps`` begins with its hypotheses. ``held_back_by`` has the ids of the lines that fall short
    of ``proved``. ``rules`` names the inferences and whatever analysis is taken as given. ``ours``
    marks an argument that is not in the paper, and so is none of the audit's claims.
    """

    id: str
    title: str
    summary: str
    verdict: Verdict
    max_n: int | None
    rules: tuple[str, ...]
    steps: tuple[StepReport, ...]
    held_back_by: tuple[str, ...]
    necessity: tuple[Necessity, ...]
    ours: bool
    statement: Statement | None = None
    example: RunningExample | None = None


@dataclass(frozen=True)
class DisplayReport:
    """One formula of a manuscript, as typed there. ``step`` is None if it states no line."""

    passage: Passage
    step: str | None

    @property
    def verdict(self) -> Verdict:
        return weakest(result.verdict for result in self.passage.results)


@dataclass(frozen=True)
class Fault:
    """What is wrong in a ``part`` of a manuscript. It weakens its ``owner`` and all that use it."""

    owner: str
    part: str
    result: Result


@dataclass(frozen=True)
class Wording:
    """How the words of a result's statement compare with those that were audited."""

    result: str
    state: Literal["audited", "changed", "accepted", "missing"]
    file: str
    line: int | None


@dataclass(frozen=True)
class ManuscriptReport:
    """``missing`` has the ids of the lines that the paper needs and this copy does not have.

    ``reworded`` has the place of the first change of words in each paragraph that is listed.
    ``letters`` has each letter that was renamed, its new name, and the result if it is local.
    """

    file: str
    displays: tuple[DisplayReport, ...]
    missing: tuple[str, ...]
    inline: tuple[DisplayReport, ...] = ()
    faults: tuple[Fault, ...] = ()
    wordings: tuple[Wording, ...] = ()
    reworded: tuple[tuple[str, int], ...] = ()
    letters: tuple[tuple[Tree, Tree, str], ...] = ()

    @property
    def results(self) -> list[tuple[str | None, Result]]:
        """Each result with its step, in the order of the lines."""
        formulas = (*self.displays, *self.inline)
        found = [(each.step, result) for each in formulas for result in each.passage.results]
        listed = {id(result) for _, result in found}
        found += [(None, each.result) for each in self.faults if id(each.result) not in listed]
        return sorted(found, key=lambda entry: (entry[1].file != self.file, entry[1].line or 0))


@dataclass(frozen=True)
class AuditReport:
    """``proofs`` has the results asked for; ``steps`` every line that was checked, by id.

    ``setting`` is the paper's common notation. With a manuscript, each result of a displayed line
    has the manuscript's file and line, and a faulty display weakens the verdict of its proof.
    """

    citation: str
    setting: tuple[StepReport, ...]
    proofs: tuple[ProofReport, ...]
    steps: Mapping[str, StepReport]
    findings: tuple[Finding, ...]
    manuscript: ManuscriptReport | None

    @property
    def results(self) -> list[tuple[str | None, Result]]:
        """Every result once, with its step: the manuscript's, and the rest of the audit's own."""
        typed = self.manuscript.results if self.manuscript else []
        listed = {id(result) for _, result in typed}
        own = ((step.id, result) for step in self.steps.values() for result in step.results)
        return [*typed, *(entry for entry in own if id(entry[1]) not in listed)]
