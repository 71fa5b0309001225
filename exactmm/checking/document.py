"""A whole document: read in order, since definitions accumulate, and then decided in any order."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

from exactmm import inference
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
    Heading,
    documents_in,
    included_files,
    read_document,
)
from exactmm.errors import InputError
from exactmm.inference import Recorded
from exactmm.inference.outline import next_display
from exactmm.logic.claims import Claim
from exactmm.logic.terms import ZERO, Relation
from exactmm.notation import Tree
from exactmm.reading import Context, Item, read_display
from exactmm.reading.displays import tree_of
from exactmm.reading.links import laid_out
from exactmm.reading.section import Section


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
    section: Section | None = None


def directives(
    design: str | None,
    let: Sequence[str] = (),
    assume: Sequence[str] = (),
    signs: Sequence[str] = (),
) -> list[str]:
    """A context given from outside a document, as the directives that would set it up."""
    given = {"design": [design] if design else [], "signs": signs, "let": let, "assume": assume}
    return [f"{word} {text.strip().strip('$')}" for word, texts in given.items() for text in texts]


def read_files(
    paths: Sequence[str],
    given: Sequence[str],
    *,
    infer: bool = True,
    recorded: Recorded | None = None,
) -> list[Reading]:
    """Each document in a context of its own. One that another includes is read only there."""
    names = dict.fromkeys(name for path in paths for name in documents_in(path))
    documents = {name: read_document(name, given) for name in names}
    parts = {part for name, blocks in documents.items() for part in included_files(blocks, name)}
    wholes = (blocks for name, blocks in documents.items() if Path(name).resolve() not in parts)
    return [
        reading
        for blocks in wholes
        for reading in read_blocks(blocks, infer=infer, recorded=recorded)
    ]


def read_blocks(
    blocks: Sequence[Block], *, infer: bool = False, recorded: Recorded | None = None
) -> Iterator[Reading]:
    """Each passage that has something to report. What is inferred is followed as directives are."""
    inferred = defaultdict(list)
    for place, found in inference.infer(blocks, recorded) if infer else ():
        inferred[place].append(found)
    context, section = Context(), None
    for place, block in enumerate(blocks):
        for found in dict.fromkeys(inferred.get(place, ())):
            if isinstance(found, Section):
                section, context = found, _within(found, context)
            else:
                defined = Result(Verdict.DEFINITION, tree=found.tree)
                yield Reading(
                    block.file,
                    found.line,
                    (defined,),
                    getattr(block, "cell", None),
                    is_display=False,
                )
        match block:
            case Heading():
                context = context.new_section()
            case Gap(cause, file, line, is_printed):
                missed = is_printed and not context.upcoming.skip
                result = Result(Verdict.UNREADABLE if missed else Verdict.SKIPPED, message=cause)
                context = context.interrupted()
                yield Reading(file, line, (result,))
            case Directive(_, file, line):
                questions, context = _obey(block, context)
                if questions:
                    yield Reading(file, line, questions, is_display=False)
            case Display(source, line):
                following = next_display(blocks, place)
                items, context = read_display(source, context, following=following, lenient=True)
                if items:
                    yield Reading(source.file, line, items, block.cell, section=section)


def _within(section: Section, context: Context) -> Context:
    for directive in section.directives:
        try:
            context = context.directive(directive)
        except InputError as error:
            raise InputError(f"{directive}: {error.cause}", section.file, section.line) from None
    return context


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
            yield Passage(reading.file, reading.line, tuple(placed), reading.section)


def _answer(question: Question, *, max_n: int, seconds: float) -> Result:
    match question:
        case Result():
            return question
        case Assumptions(claim, tree):
            return replace(decide_assumptions(claim, seconds=seconds), tree=tree)
    return decide_item(question, max_n=max_n, seconds=seconds)


def _obey(directive: Directive, context: Context) -> tuple[tuple[Question, ...], Context]:
    try:
        context = context.directive(directive.text, from_outside=not directive.line)
    except InputError as error:
        if not directive.line:
            raise InputError(f"{directive.text}: {error.cause}") from None
        raise InputError(error.cause, directive.file, directive.line) from None
    match directive.text.split(maxsplit=1):
        case ["let", formula] if directive.line:
            return (Result(Verdict.DEFINITION, tree=tree_of(formula)),), context
        case ["assume", formula]:
            trivial = Claim(
                Relation(ZERO, "=", ZERO),
                (),
                context.assumptions,
                context.design,
                context.vocabulary.layout,
            )
            return (Assumptions(laid_out(trivial), tree_of(formula)),), context
    return (), context
