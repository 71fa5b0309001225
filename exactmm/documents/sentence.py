"""Following the running text far enough to see what a sentence supposes."""

import re

from exactmm.notation.source import Source
from exactmm.notation.words import SUPPOSING

_END = re.compile(r"[.?!]\s")
_SETTING = re.compile(r"\W*((now|we|on)\W+)?(suppos|assum|supong)", re.IGNORECASE)
_NEXT_CLAUSE = re.compile(r", (and|et|y) |;|\b(while|whereas|but|then|so|mais|alors)\b")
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
