"""Errors planted in a formula, and rewrites that leave it true."""

import re
from dataclasses import replace

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.notation.source import Source
from exactmm.proofs.derivation import Derivation
from exactmm.proofs.typed import Comparison, as_typed
from exactmm.proofs.verdicts import Examiner
from exactmm.reading import read_estimator
from proofs_check.paper import PAPER

_RELATION = r"(?:=|\\geq?|\\leq?|<|>)(?![a-z])"
_SCRIPT = re.compile(
    r"_\{(?:[^{}]|\{[^{}]*\})*\}|\\(?:label|text|begin|end)\{[^{}]*\}|\\\{-1,1\\\}"
)

ERRORS = {
    "sign": [(r"\+", "-"), (r"-", "+")],
    "exponent": [(r"\^2", "^3")],
    "factor": [(rf"({_RELATION})(?!\s*0)(\s*-?)", r"\1\g<2> 2 ")],
    "range": [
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


def mutants(latex):
    """Each single error of each kind, as (kind, formula). Subscripts and labels are left alone."""
    protected = [match.span() for match in _SCRIPT.finditer(latex)]
    for kind, edits in ERRORS.items():
        for pattern, replacement in edits:
            for match in re.finditer(pattern, latex):
                if not any(start <= match.start() < end for start, end in protected):
                    yield (
                        kind,
                        latex[: match.start()] + match.expand(replacement) + latex[match.end() :],
                    )


def rewrites(latex):
    """The same formula in other words."""
    renamed = re.sub(r"(?<![a-zA-Z\\])i(?![a-z])|(?<=_)i", "k", latex)
    renamed = re.sub(r"(?<=[_{]k)j|(?<=_\{)i(?=j)", lambda m: {"i": "k"}.get(m[0], m[0]), renamed)
    candidates = (
        renamed,
        latex.replace(r"\frac{1-\pi_i}{\pi_i}", r"\left(1/\pi_i-1\right)"),
        latex.replace(r"\sum_{i=1}^N", r"\sum_{i\in U}"),
        latex.replace("r_i^2", "{r_i r_i}"),
        latex.replace(r"\frac{r_i}{\pi_i}", r"r_i\pi_i^{-1}"),
        latex.replace("y_i-m_i", "-m_i+y_i").replace("y_i - m_i", "-m_i+y_i"),
    )
    return [candidate for candidate in dict.fromkeys(candidates) if candidate != latex]


class Bench:
    """The paper's lines, derived once, against which altered formulas are checked as typed."""

    def __init__(self):
        self.derivation = Derivation()
        context = PAPER.setting.context
        self.examiner = Examiner(3, tuple(read_estimator(e, context) for e in PAPER.estimators))
        self.lines = [line for proof in (PAPER.setting, *PAPER.results) for line in proof.lines]
        # Other tests establish that the audit's own lines are proved.
        self.audited = {line: (Result(Verdict.PROVED),) for line in self.lines}

    def verdict(self, line, latex):
        comparison = Comparison(line, self.audited, self.derivation, self.examiner)
        return weakest(result.verdict for result in as_typed(Source.of(latex), comparison))

    def kernel_accepts(self, line, latex):
        """Whether the kernel derives the altered line from what the true one uses."""
        altered = replace(line, latex=latex)
        derived = self.derivation[altered]
        return not derived.gaps
