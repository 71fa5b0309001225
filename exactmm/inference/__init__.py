"""Proposes the context of each section of a document. Nothing here is trusted.

Most lines of a derivation are right, so the formulas reveal their own context: the design and the
meanings under which they hold together. All that is found is handed on as directives, which the
reader follows as it would the author's own.
"""

from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import suppress

from exactmm.documents import Block
from exactmm.errors import InputError
from exactmm.inference.choice import SettingSearch
from exactmm.inference.evidence import Evidence
from exactmm.inference.meanings import Lexicon
from exactmm.inference.outline import Equation, Part, outline
from exactmm.inference.sections import keys, placed, written
from exactmm.inference.trials import obeying, read
from exactmm.inference.walk import NO_LINK, Knowledge
from exactmm.reading import Context
from exactmm.reading.section import Section

__all__ = ["Equation", "Recorded", "infer"]

# The directives that an earlier run found, by file and key.
Recorded = Mapping[tuple[str, str], Sequence[str]]


def infer(
    blocks: Sequence[Block], recorded: Recorded | None = None
) -> Iterator[tuple[int, Section | Equation]]:
    """Each section, and each inline equation that serves as a definition, with its place."""
    parts = outline(blocks)
    knowledge = Knowledge(Lexicon(parts))
    choice, context = SettingSearch(knowledge, parts), Context()
    declared = from_outside = False
    for part in parts:
        knowledge.parts.append(part)
        for directive in part.directives:
            with suppress(InputError):  # the reader reports it
                context = context.directive(directive.text, from_outside=not directive.line)
            word = directive.text.split()[:1]
            declared = word == ["design"] or (from_outside if word == ["reset"] else declared)
            from_outside = from_outside if directive.line else declared
        if declared or knowledge.is_declared:
            choice.forget()
        knowledge.is_declared = declared
        if not part.passages:
            continue
        file = part.passages[0].display.file
        if any(each.text.strip() == "section" for each in part.directives):
            context = yield from _as_recorded(part, {}, context)
        elif recorded is not None and recorded.get((file, part.key)) is not None:
            context = yield from _as_recorded(part, recorded, context)
        else:
            walk = choice.walk(context)
            evidence = Evidence(walk, set(context.vocabulary.entries), choice.held_elsewhere)
            yield from ((passage.place, section) for passage, section in written(evidence))
            knowledge.served.update(evidence.borne_out)
            used = (x.equation for step in walk.steps for x in step.guess.meanings)
            yield from ((x.place, x) for x in dict.fromkeys(used) if x and x.is_inline)
            context = walk.context


def _as_recorded(
    part: Part, recorded: Recorded, context: Context
) -> Generator[tuple[int, Section], None, Context]:
    for passage, key in zip(part.passages, keys(part), strict=True):
        if directives := recorded.get((passage.display.file, key)):
            yield passage.place, placed(part, passage, key, tuple(directives))
            context = obeying(context, list(directives)) or context
        context = read(passage, context, NO_LINK)[1]
    return context
