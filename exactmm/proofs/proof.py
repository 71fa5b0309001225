"""The vocabulary in which a paper is written down. Nothing is checked until it is audited."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from exactmm.proofs.results import Finding, Role, Witness
from exactmm.proofs.rules import Rule
from exactmm.reading import Context

if TYPE_CHECKING:
    from exactmm.proofs.edition import Edition
    from exactmm.proofs.examples import SmallPopulation


@dataclass(frozen=True, eq=False)
class Line:
    """One line of a proof. Its LaTeX is read in its context, and is the formula that is checked.

    ``given`` is a condition on the line's own free indices. ``over`` quantifies it, as y ∈ Θ.
    ``place`` is the file and line at which it is written.
    """

    id: str
    name: str
    role: Role
    latex: str
    context: Context
    why: str = ""
    using: tuple[Line, ...] = ()
    by: Rule | None = None
    given: str = ""
    over: str = ""
    place: tuple[str, int] = field(default_factory=lambda: _caller())

    @property
    def owner(self) -> str:
        """The id of its proof."""
        return self.id.partition("/")[0]


@dataclass(frozen=True)
class Notion:
    """A definition that a statement may rest on, or the range of the infima over a variable."""

    name: str
    latex: str
    ranges_over: str = ""


@dataclass
class Proof:
    """Collects the lines of one result. ``assuming`` has the hypotheses that it may rest on."""

    id: str
    title: str
    summary: str
    context: Context
    assuming: Sequence[Line] = ()
    ours: bool = False
    lines: list[Line] = field(default_factory=list)
    notions: list[Notion] = field(default_factory=list)

    @property
    def conclusions(self) -> list[Line]:
        return [line for line in self.lines if line.role == Role.CONCLUSION]

    def call(self, name: str, definition: str) -> None:
        """Give a name to a term, or with ⇔ to a statement, without a line for it."""
        self.context = self.context.let(definition)
        self.notions.append(Notion(name, definition))

    def ranging(self, variable: str, statement: str, name: str) -> None:
        """Say what a supremum or infimum over this variable ranges over."""
        self.context = self.context.ranging(variable, statement)
        self.notions.append(Notion(name, statement, variable))

    def define(self, name: str, *definitions: str, noting: str = "") -> Line:
        """Introduce notation. ``noting`` is what follows from it at a glance; it is checked too."""
        for definition in definitions:
            self.call(name, definition)
        latex = r",\quad ".join(filter(None, (*definitions, noting)))
        return self._add(Line(self._id(name), name, Role.DEFINITION, latex, self.context))

    def suppose(self, name: str, latex: str, *, why: str, over: str = "") -> Line:
        """A hypothesis. Unless the result lists it under ``assuming``, it must be discharged."""
        role, context = Role.SUPPOSITION, self.context
        return self._add(Line(self._id(name), name, role, latex, context, why, over=over))

    def step(
        self,
        name: str,
        latex: str,
        *,
        why: str,
        using: Sequence[Line] = (),
        by: Rule | None = None,
        given: str = "",
        concludes: bool = False,
    ) -> Line:
        """What follows from ``using`` alone: by calculation, or else by the rule ``by``.

        The steps marked ``concludes`` make up what the result states.
        """
        role = Role.CONCLUSION if concludes else Role.STEP
        line = Line(self._id(name), name, role, latex, self.context, why, tuple(using), by, given)
        return self._add(line)

    @contextmanager
    def reading(self, context: Context) -> Iterator[None]:
        """Read the lines of a block in another context."""
        outer, self.context = self.context, context
        yield
        self.context = outer

    def _id(self, name: str) -> str:
        return f"{self.id}/{name.lower().replace(' ', '-')}"

    def _add(self, line: Line) -> Line:
        if any(other.id == line.id for other in self.lines):
            raise ValueError(f"{self.title} has two lines named {line.name!r}")
        self.lines.append(line)
        return line


@dataclass(frozen=True)
class Paper:
    """``results`` are in the order of their statements, ``proof_order`` in that of their proofs.

    ``estimators`` stand in for an arbitrary one in the search for instances. ``without`` computes
    a counterexample to a result, by its id, without a hypothesis, by its name. ``standing`` has
    what the paper assumes throughout, which any display of a manuscript may take for granted.
    ``edition`` is the text that was audited, with which a manuscript is compared.
    ``examples`` has the running example of each result, by its id.
    """

    citation: str
    setting: Proof
    results: Sequence[Proof]
    proof_order: Sequence[Proof]
    estimators: Sequence[str] = ()
    findings: Sequence[Callable[[], Finding]] = ()
    without: Mapping[tuple[str, str], Callable[[], Witness]] = field(default_factory=dict)
    standing: Sequence[Line] = ()
    edition: Edition | None = None
    examples: Mapping[str, SmallPopulation] = field(default_factory=dict)

    @cached_property
    def lines(self) -> dict[str, Line]:
        proofs = (self.setting, *self.proof_order, *self.results)
        return {line.id: line for proof in proofs for line in proof.lines}

    @property
    def displayed(self) -> list[Line]:
        """The lines that the paper displays, in its order."""
        return [self.lines[name] for name in (self.edition.displayed if self.edition else ())]


def _caller() -> tuple[str, int]:
    """The nearest caller outside this module, named by its module so that no path shows."""
    frame = inspect.currentframe()
    while frame and frame.f_globals["__name__"] == __name__:
        frame = frame.f_back
    return (
        (frame.f_globals["__name__"].replace(".", "/") + ".py", frame.f_lineno)
        if frame
        else ("", 0)
    )
