"""What the punctuation and words that lead up to a clause say about it."""

import re
from collections.abc import Sequence
from typing import Literal

from exactmm.logic.terms import DesignClass
from exactmm.notation.layout import NEW_ROW
from exactmm.notation.words import ASIDE, CONDITIONAL, EQUIVALENT, OTHERWISE, names_design
from exactmm.reading.events import is_filler
from exactmm.reading.scope import Scope

Joint = Literal["", "and", "so", "if", "iff"]

_JOINTS: dict[str, Joint] = {r"\Rightarrow": "so", r"\Leftarrow": "if", r"\Leftrightarrow": "iff"}
# The words that say no more than each class of designs does.
_DESIGN_WORDS = {
    design: re.compile(words, re.IGNORECASE)
    for design, words in (
        (DesignClass.FIXED_SIZE, "fixe|fijo"),
        (DesignClass.SRS, r"fixe|fijo|simple(?!.*with repl)|srs(?!wr)|\b(si|sas|mas|aas)\b"),
        (DesignClass.PAIRWISE_INDEPENDENT, "ind[eé]p"),
        (DesignClass.POISSON, "ind[eé]p|poisson"),
        (DesignClass.BERNOULLI, "ind[eé]p|poisson|bernoulli"),
    )
}


def words_of(lead: Sequence[str]) -> str:
    return " ".join(text for text in lead if text[0] != "\\" and text not in ",;:(").strip()


def is_aside(lead: Sequence[str]) -> bool:
    return bool(ASIDE.match(words_of(lead)))


def joint_of(lead: Sequence[str]) -> Joint:
    if EQUIVALENT.match(words_of(lead)):
        return "iff"
    signs = (_JOINTS[text] for text in lead if text in _JOINTS)
    return next(signs, "" if NEW_ROW in lead else "and")


def qualification(lead: Sequence[str], scope: Scope) -> str:
    """A caveat, if the words restrict a claim in a way that cannot be read."""
    words = words_of(lead)
    restricts = CONDITIONAL.match(words) and not is_filler(words)
    if names_design(words):
        meant = _DESIGN_WORDS.get(scope.vocabulary.design)
        if meant and meant.search(words) and not re.search(r"\b(not|non|pas|no)\b", words):
            return ""
        return f"it is qualified by “{words}”; name the design in a directive"
    return f"it is qualified by “{words}”" if restricts or OTHERWISE.match(words) else ""
