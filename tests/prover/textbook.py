"""The formulas of textbook.txt, each in a true and in a nearly true version."""

import re
from dataclasses import dataclass
from pathlib import Path

from exactmm.checking.document import read_blocks
from exactmm.logic.claims import Claim, provisos
from exactmm.notation.documents import parse_document
from exactmm.reading import Link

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

    def latex(self, true: bool) -> str:
        return CHOICE.sub(lambda choice: choice[1 if true else 2], self.formula)

    def claim(self, true: bool) -> Claim:
        """The claim as the prover receives it: where its denominators are not zero."""
        lets = [f"let {name} = {value}" for name, value in DEFINITIONS.items()]
        given = [*self.directives[:1], *lets, *self.directives[1:]]
        blocks = parse_document(rf"\[ {self.latex(true)} \]", "textbook.tex", given)
        *_, reading = read_blocks(blocks)
        (link,) = reading.questions
        assert isinstance(link, Link), link
        return link.claim.assuming(*provisos(link.claim))


def entries() -> list[Entry]:
    found, context = [], []
    lines = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()
    for number, line in enumerate(lines, 1):
        if line.startswith("["):
            context = line[1:-1].split(" & ")
        elif line and not line.startswith("#"):
            formula, _, assumed = line.partition(" if ")
            assumptions = [f"assume {each}" for each in assumed.split(" & ") if each]
            found.append(Entry(number, (*context, *assumptions), formula))
    return found
