"""What a document is made of: headings, running text, formulas and directives."""

from dataclasses import dataclass

from exactmm.notation.source import Source


@dataclass(frozen=True)
class Environment:
    """A theorem, a proof, the abstract or the like. ``name`` is its heading in lower case."""

    name: str
    file: str
    line: int
    title: str | None = None
    label: str | None = None


@dataclass(frozen=True)
class Display:
    """Displayed mathematics. ``line`` is where it opens; ``environments`` start outermost."""

    source: Source
    line: int
    labels: tuple[str, ...] = ()
    environments: tuple[Environment, ...] = ()
    cell: int | None = None

    @property
    def file(self) -> str:
        return self.source.file


@dataclass(frozen=True)
class Inline:
    """Mathematics within running text."""

    source: Source
    environments: tuple[Environment, ...] = ()
    cell: int | None = None

    @property
    def file(self) -> str:
        return self.source.file

    @property
    def line(self) -> int:
        return self.source.line


@dataclass(frozen=True)
class Directive:
    """What follows ``exactmm:`` in a comment. One given from outside has the line 0."""

    text: str
    file: str
    line: int


@dataclass(frozen=True)
class Gap:
    """A part that was not read: a display that is never closed or is passed over, a missing file.

    One that is not printed, such as a display after the document's end, is no fault.
    """

    cause: str
    file: str
    line: int
    is_printed: bool = True


@dataclass(frozen=True)
class Heading:
    """The smaller the ``level``, the larger the unit. Formulas in ``title`` keep their dollars."""

    title: str
    level: int
    file: str
    line: int


@dataclass(frozen=True)
class RunningText:
    """A run of words without markup, within one paragraph, list item or row of a table.

    Each newline in ``text`` advances ``line`` by one, and " | " divides the cells of a row.
    The text is empty where a paragraph starts with a formula or a reference.
    """

    text: str
    file: str
    line: int
    opens_paragraph: bool = False
    environments: tuple[Environment, ...] = ()


@dataclass(frozen=True)
class Reference:
    """A use of a label, or with ``is_citation`` of a key in the bibliography."""

    label: str
    file: str
    line: int
    environments: tuple[Environment, ...] = ()
    is_citation: bool = False


Block = Display | Inline | Directive | Gap | Heading | RunningText | Reference
