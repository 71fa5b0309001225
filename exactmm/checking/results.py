"""What checking found out about one formula, in the form that every report reads."""

from dataclasses import dataclass

from exactmm.checking.cases import Case as Case
from exactmm.checking.verdicts import Verdict
from exactmm.logic.settings import FLAT, Layout
from exactmm.logic.terms import DesignClass
from exactmm.notation import Tree, to_latex
from exactmm.reading.section import Section


@dataclass(frozen=True)
class Result:
    """The verdict on one link of a chain, a definition, an assumption or an unreadable part.

    ``tree`` is the formula that was checked, and ``line`` that of its relation sign. ``max_n`` is
    the largest N at which the finite engine checked it: as symbols if ``symbolic``, or else on
    ``instances`` exact instances. ``example`` is one of those. ``constants`` are the undefined
    letters that were taken as arbitrary; each of ``hints`` was itself proved or verified.

    A ``suspect`` link is undecided, but failed under every reading that was tried. Undecided
    results with one ``cause`` belong together, and ``cure`` is a directive that may settle them.
    """

    verdict: Verdict
    file: str | None = None
    line: int | None = None
    cell: int | None = None
    tree: Tree | None = None
    design: DesignClass | None = None
    max_n: int | None = None
    symbolic: bool = False
    instances: int = 0
    rules: tuple[str, ...] = ()
    provided: tuple[str, ...] = ()
    message: str = ""
    conventions: tuple[str, ...] = ()
    constants: tuple[str, ...] = ()
    hints: tuple[str, ...] = ()
    counterexample: Case | None = None
    example: Case | None = None
    layout: Layout = FLAT
    suspect: bool = False
    cause: str = ""
    cure: str = ""

    @property
    def formula(self) -> str:
        """The formula as LaTeX."""
        return "" if self.tree is None else to_latex(self.tree)


@dataclass(frozen=True)
class Passage:
    """The results of one display, or of one inline definition or directive."""

    file: str
    line: int
    results: tuple[Result, ...]
    section: Section | None = None
