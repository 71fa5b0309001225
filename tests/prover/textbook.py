"""The formulas of textbook.txt, each in a true and in a nearly true version."""

import re
from dataclasses import dataclass
from functools import cache, reduce
from pathlib import Path

from exactmm.logic.claims import Claim, provisos
from exactmm.notation.source import Source
from exactmm.reading import Context, Link, read_display

DEFINITIONS = {
    r"\hat t_x": r"\sum_{i\in S} x_i/\pi_i",
    r"\hat t": r"\sum_{i\in S} y_i/\pi_i",
    "t": r"\sum_i y_i",
    r"\bar Y": r"\frac1N\sum_i y_i",
    r"\bar X": r"\frac1N\sum_i x_i",
    "S_y^2": r"\frac{1}{N-1}\sum_i (y_i-\bar Y)^2",
    r"\bar y": r"\frac1n\sum_{i\in S} y_i",
    r"\bar x": r"\frac1n\sum_{i\in S} x_i",
    "s_y^2": r"\frac{1}{n-1}\sum_{i\in S} (y_i-\bar y)^2",
}
CHOICE = re.compile("«(.*?);(.*?)»")


@dataclass(frozen=True)
class Entry:
    line: int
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
    """The first directive names the design, on which the meaning of n depends."""
    if len(directives) > 1:
        return context_of(directives[:-1]).directive(directives[-1])
    lets = (f"let {name} = {value}" for name, value in DEFINITIONS.items())
    return reduce(Context.directive, (*directives, *lets), Context())


def entries() -> list[Entry]:
    found, context = [], []
    lines = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()
    for number, line in enumerate(lines, 1):
        if line.startswith("["):
            context = line[1:-1].split(" & ")
        elif line and not line.startswith("#"):
            formula, _, assumed = line.removeprefix("? ").partition(" if ")
            assumptions = [f"assume {each}" for each in assumed.split(" & ") if each]
            found.append(Entry(number, (*context, *assumptions), formula, line[0] != "?"))
    return found
