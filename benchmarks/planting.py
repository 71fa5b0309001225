"""Errors planted in a formula of the paper, rewrites that leave it true, and their verdicts."""

import re
from collections.abc import Iterator
from dataclasses import replace

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.errors import InputError
from exactmm.notation.source import Source
from exactmm.proofs.derivation import Derivation
from exactmm.proofs.meaning import meaning
from exactmm.proofs.proof import Line
from exactmm.proofs.typed import Comparison, as_typed
from exactmm.proofs.verdicts import Examiner
from proofs_check.paper import PAPER

LINES = {line.id: line for proof in (PAPER.setting, *PAPER.results) for line in proof.lines}

_RELATION = r"(?:=|\\geq?|\\leq?|<|>)(?![a-z])"
_NO_FORMULA = re.compile(
    r"_\{(?:[^{}]|\{[^{}]*\})*\}|\\(?:label|text|begin|end)\{[^{}]*\}|\\\{-1,1\\\}"
)
ERRORS = {
    "sign": [(r"\+", "-"), (r"-", "+")],
    "exponent": [(r"\^2", "^3"), (r"\^2", ""), (r"\^\{-2\}", "^{-1}")],
    "factor": [
        (rf"({_RELATION})(?!\s*\d)(\s*-?)", r"\1\g<2> 2 "),
        (r"2\\sum", r"\\sum"),
        ("/2", "/3"),
    ],
    "range": [
        (r"\\sum_\{i=1\}\^N", r"\\sum_{i=1}^{N-1}"),
        (r"\\sum_\{i=1\}\^N", r"\\sum_{i\\in S}"),
        (r"\\sum_\{i\\in [sS]\}", r"\\sum_{i=1}^N"),
        (r"\\sum_\{i<j\}", r"\\sum_{i\\ne j}"),
        (r"\\sum_\{s\\not\\ni i\}", r"\\sum_{s\\ni i}"),
        (r"\\sum_\{s\\ni i\}", r"\\sum_{s\\not\\ni i}"),
    ],
    "direction": [
        (r"\\geq?(?![a-z])", r"\\le "),
        (r"\\leq?(?![a-z])", r"\\ge "),
        ("<", ">"),
        (">", "<"),
    ],
}


def mutants(latex: str) -> Iterator[tuple[str, str]]:
    """Each single error of each kind, as (kind, formula). Subscripts and labels are left alone."""
    protected = [match.span() for match in _NO_FORMULA.finditer(latex)]
    for kind, edits in ERRORS.items():
        for pattern, replacement in edits:
            for match in re.finditer(pattern, latex):
                start, end = match.span()
                if not any(first <= start < last for first, last in protected):
                    yield kind, latex[:start] + match.expand(replacement) + latex[end:]


def rewrites(latex: str) -> list[str]:
    """The same formula in other words."""
    candidates = (
        re.sub(r"\\(?:begin|end|text|label|operatorname)\{.*?\}|\\[a-zA-Z]+|i", _renamed, latex),
        latex.replace(r"\frac{1-\pi_i}{\pi_i}", r"\left(1/\pi_i-1\right)"),
        latex.replace(r"\sum_{i=1}^N", r"\sum_{i\in U}"),
        latex.replace(r"2\sum_{i<j}", r"\sum_{i\ne j}"),
        latex.replace(r"\Delta_{ij}", r"(\pi_{ij}-\pi_i\pi_j)"),
        latex.replace("r_i^2", "{r_i r_i}"),
        latex.replace(r"\frac{r_i}{\pi_i}", r"r_i\pi_i^{-1}"),
        re.sub(r"y_i ?- ?m_i(?!\^)", "-m_i+y_i", latex),
    )
    return [candidate for candidate in dict.fromkeys(candidates) if candidate != latex]


def _renamed(match: re.Match[str]) -> str:
    return "k" if match[0] == "i" else match[0]


class Bench:
    """The paper's lines, each derived once, against which altered formulas are checked."""

    def __init__(self) -> None:
        self.derivation = Derivation()
        self.examiner = Examiner.of(PAPER, 3)
        # That the paper's own lines are proved is for the audit to show.
        self.audited = dict.fromkeys(LINES.values(), (Result(Verdict.PROVED),))

    def as_typed(self, line: Line, latex: str) -> Verdict:
        """The verdict that this formula gets as a manuscript's display of the line."""
        comparison = Comparison(line, self.audited, self.derivation, self.examiner, PAPER.standing)
        return weakest(result.verdict for result in as_typed([Source.of(latex)], comparison))

    def kernel_accepts(self, line: Line, latex: str) -> bool:
        """Whether the kernel derives this formula from what the line uses, by the line's rule."""
        altered = replace(line, latex=latex)
        try:
            # A display that states its own conditions does not also get the line's.
            if any(link.claim.conditions for link in meaning(replace(altered, given="")).links):
                altered = replace(altered, given="")
            derived = self.derivation[altered]
        except InputError:
            return False
        undischarged = line.by and set(derived.hypotheses) - set(self.derivation[line].hypotheses)
        return not derived.gaps and not undischarged
