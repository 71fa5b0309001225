"""A whole document: read in order, since definitions accumulate, and then decided in any order."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

from exactmm.checking.decide import decide_assumptions, decide_item
from exactmm.checking.limits import DEFAULT_MAX_N, DEFAULT_SECONDS
from exactmm.checking.parallel import ordered_map
from exactmm.checking.results import Passage, Result
from exactmm.checking.verdicts import Verdict
from exactmm.documents import (
    Block,
    Directive,
    Display,
    Gap,
    Inline,
    documents_in,
    included_files,
    read_document,
)
from exactmm.errors import InputError
from exactmm.logic.claims import Claim
from exactmm.logic.terms import ZERO, Relation
from exactmm.notation import NotationError, Tree, parse
from exactmm.notation.source import Source
from exactmm.notation.syntax import Unparsed
from exactmm.reading import Context, Item, read_display, read_inline


@dataclass(frozen=True)
class Assumptions:
    """The question whether the assumptions in force can be met, after one was added."""

    claim: Claim
    tree: Tree


Question = Item | Assumptions | Result


@dataclass(frozen=True)
class Reading:
    """A passage that has been read but not yet decided."""

    file: str
    line: int
    questions: tuple[Question, ...]
    cell: int | None = None
    is_display: bool = True


def directives(
    design: str, let: Sequence[str] = (), assume: Sequence[str] = (), signs: Sequence[str] = ()
) -> list[str]:
    """A context given from outside a document, as the directives that would set it up."""
    given = {"design": [design], "signs": signs, "let": let, "assume": assume}
    return [f"{word} {text.strip().strip('$')}" for word, texts in given.items() for text in texts]


def read_files(paths: Sequence[str], given: Sequence[str]) -> list[Reading]:
    """Each document in a context of its own. One that another includes is read only there."""
    names = dict.fromkeys(name for path in paths for name in documents_in(path))
    documents = {name: read_document(name, given) for name in names}
    parts = {part for name, blocks in documents.items() for part in included_files(blocks, name)}
    wholes = (blocks for name, blocks in documents.items() if Path(name).resolve() not in parts)
    return [reading for blocks in wholes for reading in read_blocks(blocks)]


def read_blocks(blocks: Sequence[Block]) -> Iterator[Reading]:
    """Each passage that has something to report. ``reset`` keeps what was given from outside."""
    blocks = [each for each in blocks if isinstance(each, Display | Inline | Directive | Gap)]
    context = start = Context()
    skipping = False
    for k, block in enumerate(blocks):
        match block:
            case Gap(cause, file, line):
                yield Reading(file, line, (Result(Verdict.UNREADABLE, message=cause),))
            case Directive(text) if text.split()[:1] == ["skip"]:
                skipping = True
            case Directive("reset"):
                context, skipping = start, False
            case Directive(_, file, line):
                questions, context = _obey(block, context)
                start = start if line else context
                if questions:
                    yield Reading(file, line, questions, is_display=False)
            case Inline(explains=False):
                defined, context = _definitions([block], context)
                yield from defined
            case Display(source, line):
                ahead, following = _neighbours(blocks, k)
                explanations = [inline for inline in ahead if inline.explains]
                defined, context = _definitions(explanations, context)
                if skipping:
                    questions, skipping = (_skipped(source),), False
                else:
                    sources = [x.source for x in ahead if not x.supposed]
                    questions, context = read_display(
                        source,
                        context,
                        following=following,
                        ahead=sources,
                        suppositions=block.suppositions,
                    )
                if questions:
                    yield Reading(source.file, line, questions, block.cell)
                yield from defined


def decide_readings(
    readings: Sequence[Reading],
    *,
    max_n: int = DEFAULT_MAX_N,
    seconds: float = DEFAULT_SECONDS,
    workers: int | None = None,
) -> Generator[Passage]:
    """The passages in order, each as soon as it is decided. Close this if it is left early."""
    questions = [question for reading in readings for question in reading.questions]
    answer = partial(_answer, max_n=max_n, seconds=seconds)
    with closing(ordered_map(answer, questions, workers=workers)) as answers:
        for reading in readings:
            placed = (
                replace(
                    result, file=reading.file, line=result.line or reading.line, cell=reading.cell
                )
                for result in islice(answers, len(reading.questions))
            )
            yield Passage(reading.file, reading.line, tuple(placed))


def _answer(question: Question, *, max_n: int, seconds: float) -> Result:
    match question:
        case Result():
            return question
        case Assumptions(claim, tree):
            return replace(decide_assumptions(claim, seconds=seconds), tree=tree)
    return decide_item(question, max_n=max_n, seconds=seconds)


def _obey(directive: Directive, context: Context) -> tuple[tuple[Question, ...], Context]:
    try:
        context = context.directive(directive.text)
    except InputError as error:
        if not directive.line:
            raise InputError(f"{directive.text}: {error.cause}") from None
        raise InputError(error.cause, directive.file, directive.line) from None
    match directive.text.split(maxsplit=1):
        case ["let", formula] if directive.line:
            return (Result(Verdict.DEFINITION, tree=_tree(formula)),), context
        case ["assume", formula]:
            trivial = Claim(Relation(ZERO, "=", ZERO), (), context.assumptions, context.design)
            return (Assumptions(trivial, _tree(formula)),), context
    return (), context


def _definitions(inlines: Sequence[Inline], context: Context) -> tuple[list[Reading], Context]:
    readings = []
    for inline in inlines:
        source = inline.source
        items, context = read_inline(source, context, supposed=inline.supposed)
        if items:
            readings.append(Reading(source.file, source.line, items, is_display=False))
    return readings, context


def _skipped(source: Source) -> Result:
    return Result(Verdict.SKIPPED, tree=_tree(source.text), message="a directive passes over it")


def _neighbours(blocks: Sequence[Block], k: int) -> tuple[list[Inline], Source | None]:
    """The inline mathematics after a display, and the next display if nothing else intervenes."""
    ahead: list[Inline] = []
    for later in range(k + 1, len(blocks)):
        block = blocks[later]
        if not isinstance(block, Inline):
            return ahead, block.source if isinstance(block, Display) else None
        ahead.append(block)
    return ahead, None


def _tree(latex: str) -> Tree:
    try:
        return parse(latex.strip("$"))
    except NotationError:
        return Unparsed(" ".join(latex.split()))
