"""Following the running text far enough to see what a sentence supposes."""

import re
from dataclasses import replace

from exactmm.documents.blocks import Block, Display, Inline
from exactmm.notation.source import Source
from exactmm.notation.words import SUPPOSING

_END = re.compile(r"[.?!]\s")
_SETTING = re.compile(r"\W*((now|we|on)\W+)?(suppos|assum|supong)", re.IGNORECASE)
_NEXT_CLAUSE = re.compile(r", (and|et|y) |;|\b(while|whereas|but|then|so|mais|alors)\b")
_EXPLANATION = re.compile(
    r"[\s,.;]*(where|here|in which|with|où|avec|donde|con|onde|wobei)\b", re.IGNORECASE
)
_END_OF_SENTENCE = re.compile(r"[.;](\s|$)|\n\s*\n")
_LONGEST_EXPLANATION = 200
_REACH = 60
_MOST_SUPPOSITIONS = 4


class Sentence:
    """``display`` is the position of a display while a clause such as "if …" follows it."""

    def __init__(self) -> None:
        self._text = ""
        self._supposed: list[Source] = []
        self._sets_scene = False
        self._count = 0
        self.display: int | None = None

    def read(self, text: str) -> None:
        *ended, rest = _END.split(self._text + text)
        for sentence in ended:
            # "Suppose that …" holds for the next sentence too.
            if not (self._sets_scene or _SETTING.match(sentence)):
                self._supposed, self._count = [], 0
            self._sets_scene, self.display = False, None
        self._sets_scene |= bool(_SETTING.match(rest))
        if self.display is not None and (words := rest.lstrip(", \n")):
            opens = self._text.strip(", \n") or (words[0].islower() and SUPPOSING.match(words))
            if not opens or _NEXT_CLAUSE.search(words):
                self.display = None
        self._text = rest[-_REACH:]

    def supposes(self, formula: Source) -> bool:
        """Whether this inline formula is a hypothesis. "Where x = …" only names something."""
        *_, word = None, *SUPPOSING.finditer(self._text)
        self._text += " it" + "." * formula.text.rstrip().endswith(".")
        if word is None or (word["naming"] and "=" in formula.text):
            return False
        self._count += 1
        if self._count > _MOST_SUPPOSITIONS:
            self.display = None
        elif self.display is None:
            self._supposed.append(formula)
        return True

    def displayed(self, formula: Source, position: int) -> tuple[Source, ...]:
        """What has been supposed ahead of this display."""
        supposed = tuple(self._supposed)
        self._text, self._supposed, self._sets_scene, self._count = "", [], False, 0
        self.display = None if formula.text.rstrip().endswith(".") else position
        return supposed


class Clauses:
    """Marks the inline formulas that explain a display, or that a sentence supposes."""

    def __init__(self, found: list[Block]) -> None:
        self._found = found
        self._prose: list[str] | None = None
        self._sentence = Sentence()

    def prose(self, text: str) -> None:
        self._sentence.read(text)
        if self._prose is not None:
            self._prose.append(text)

    def marked(self, block: Block) -> Block:
        if isinstance(block, Inline) and self._sentence.supposes(block.source):
            block = replace(block, supposed=True)
            k = self._sentence.display
            if k is not None and isinstance(x := self._found[k], Display):
                self._found[k] = replace(x, suppositions=(*x.suppositions, block.source))
        if isinstance(block, Display):
            supposed = self._sentence.displayed(block.source, len(self._found))
            block, self._prose = replace(block, suppositions=supposed), []
        elif isinstance(block, Inline) and self._in_explanation():
            block = replace(block, explains=True)
            self.prose(block.source.text.rstrip()[-1])
        else:
            self._prose = None
        return block

    def _in_explanation(self) -> bool:
        if self._prose is None or len(self._prose) > _LONGEST_EXPLANATION:
            return False
        prose = "".join(self._prose)
        opening = _EXPLANATION.match(prose)
        return opening is not None and not _END_OF_SENTENCE.search(prose, opening.end())
