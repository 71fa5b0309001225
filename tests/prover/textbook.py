"""The formulas of the lists beside this file, each in a true and in a nearly true version."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from exactmm.logic.claims import Claim, provisos
from exactmm.notation.source import Source
from exactmm.reading import Context, Link, read_display

CHOICE = re.compile("«(.*?);(.*?)»")


@dataclass(frozen=True)
class Entry:
    place: str
    directives: tuple[str, ...]
    formula: str
    within_reach: bool

    def latex(self, true: bool) -> str:
        return CHOICE.sub(lambda choice: choice[1 if true else 2], self.formula)

    def claim(self, true: bool) -> Claim:
        """The claim as the prover receives it: where its denominators are not zero."""
        (link,), _ = read_display(Source.of(self.latex(true)), context_of(self.directives))
        assert isinstance(link, Link), link
        return link.claim.assuming(*provisos(link.claim))


@cache
def context_of(directives: tuple[str, ...]) -> Context:
    return context_of(directives[:-1]).directive(directives[-1]) if directives else Context()


def entries(name: str) -> list[Entry]:
    """A `let` lasts until the next heading. Those before the first heading hold under all."""
    found, shared, context = [], [], None
    lines = Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()
    for number, line in enumerate(lines, 1):
        if line.startswith("["):
            design, *others = line[1:-1].split(" & ")
            context = [design, *shared, *others]
        elif line.startswith("let "):
            (shared if context is None else context).append(line)
        elif line and not line.startswith("#"):
            formula, _, assumed = line.removeprefix("? ").partition(" if ")
            assumptions = [f"assume {each}" for each in assumed.split(" & ") if each]
            directives = (*context, *assumptions)
            found.append(Entry(f"{name}:{number}", directives, formula, line[0] != "?"))
    return found
