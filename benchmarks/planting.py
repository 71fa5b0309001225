"""Errors planted in a formula of the paper, rewrites that leave it true, and their verdicts."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict, weakest
from exactmm.errors import InputError
from exactmm.notation.source import Source
from exactmm.proofs.derivation import Derivation
from exactmm.proofs.edition import Edition, Mention
from exactmm.proofs.manuscript import Manuscript, items
from exactmm.proofs.manuscript.check import check
from exactmm.proofs.manuscript.claims import Grounds
from exactmm.proofs.manuscript.formulas import is_relation, written
from exactmm.proofs.manuscript.typed import Comparison
from exactmm.proofs.meaning import LineMeaning
from exactmm.proofs.proof import Line, Paper
from exactmm.proofs.results import ManuscriptReport, Role
from exactmm.proofs.verdicts import Examiner
from proofs_check.paper import PAPER

LINES = PAPER.lines

_RELATION = r"(?:=|\\geq?|\\leq?|<|>)(?![a-z])"
_NO_FORMULA = re.compile(
    r"_\{(?:[^{}]|\{[^{}]*\})*\}|\\(?:label|text|begin|end)\{[^{}]*\}|\\\{-1,1\\\}"
)
Errors = Mapping[str, Sequence[tuple[str, str]]]
ERRORS: Errors = {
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
# A short formula has few places for those.
INLINE_ERRORS: Errors = {
    **ERRORS,
    "relation": [
        ("=", "<"),
        ("=", r"\\ne "),
        (r"\\neq?\b", "="),
        (r"\\in\b", r"\\notin "),
        (r"\\not\\ni", r"\\ni"),
    ],
    "number": [
        (r"(?<![\d^])0", "1"),
        (r"(?<![\d^])(?<!mathbf )1", "0"),
        (r"(?<![\d^])(?<!mathbf )1", "2"),
    ],
}
_FORMULAS = re.compile(
    r"%.*|\\\\|\\\[(?P<displays>(?s:.*?))\\\]|\\begin\{equation\}(?P<equation>(?s:.*?))\\end\{equation"
    r"|\$(?P<inline>[^$]+)\$|\\\((?P<brackets>.*?)\\\)"
)


def formulas(source: str, lines: Collection[int]) -> Iterator[tuple[str, int, tuple[int, int]]]:
    """The group, line and span of each display, and of each inline relation on these lines."""
    for match in _FORMULAS.finditer(source):
        if (name := match.lastgroup) is None:
            continue
        line = source.count("\n", 0, match.start(name)) + 1
        if name in ("displays", "equation"):
            yield "displays", line, match.span(name)
        elif is_relation(written(match[name])) and {line, line + 1} & set(lines):
            yield "inline", line, match.span(name)


def mutants(latex: str, errors: Errors = ERRORS) -> Iterator[tuple[str, str]]:
    """Each single error of each kind, as (kind, formula). Subscripts and labels are left alone."""
    protected = [match.span() for match in _NO_FORMULA.finditer(latex)]
    for kind, edits in errors.items():
        for pattern, replacement in edits:
            for match in re.finditer(pattern, latex):
                start, end = match.span()
                if not any(first <= start < last for first, last in protected):
                    yield kind, latex[:start] + match.expand(replacement) + latex[end:]


def rewrites(latex: str, whole: bool = True) -> list[str]:
    """The same formula in other words. Only a ``whole`` one has its indices to itself."""
    candidates = (
        re.sub(r"\\(?:begin|end|text|label|operatorname)\{.*?\}|\\[a-zA-Z]+|i", _renamed, latex)
        if whole
        else latex,
        latex.replace(r"\frac{1-\pi_i}{\pi_i}", r"\left(1/\pi_i-1\right)"),
        latex.replace(r"\sum_{i=1}^N", r"\sum_{i\in U}"),
        latex.replace(r"2\sum_{i<j}", r"\sum_{i\ne j}"),
        latex.replace(r"\Delta_{ij}", r"(\pi_{ij}-\pi_i\pi_j)"),
        latex.replace("r_i^2", "{r_i r_i}"),
        latex.replace(r"\frac{r_i}{\pi_i}", r"r_i\pi_i^{-1}"),
        re.sub(r"y_i ?- ?m_i(?!\^)", "-m_i+y_i", latex),
        *_turned(latex),
    )
    return [candidate for candidate in dict.fromkeys(candidates) if candidate != latex]


def _turned(latex: str) -> Iterator[str]:
    """A relation on one line with its sides exchanged."""
    plain = re.sub(r"_\{[^{}]*\}", lambda match: "_" * len(match[0]), latex)
    signs = list(re.finditer(r"[=<>]|\\[lg]eq?(?![a-z])", plain))
    if len(signs) == 1 and not re.search(
        r"\n.|\\(q?quad|label|dots|ldots|cdots|infty)|[,.]\s*$", latex.strip()
    ):
        start, end = signs[0].span()
        sign = {"<": ">", ">": "<"}.get(
            signs[0][0], signs[0][0].translate(str.maketrans("gl", "lg"))
        )
        yield f"{latex[end:].strip()} {sign} {latex[:start].strip()}"


def _renamed(match: re.Match[str]) -> str:
    return "k" if match[0] == "i" else match[0]


class Bench:
    """The paper's lines, each derived once, against which altered formulas are checked."""

    def __init__(self, paper: Paper = PAPER, derivation: Derivation | None = None) -> None:
        self.paper, self.derivation = paper, derivation or Derivation()
        edition = paper.edition or Edition("")
        mentions, granted = edition.mentions.values(), edition.granted
        # That the paper's own lines are proved is for the audit to show.
        audited = {
            line: (Result(Verdict.ASSUMPTION if line.role == Role.SUPPOSITION else Verdict.PROVED),)
            for line in (*paper.lines.values(), *(each.line for each in mentions))
        }
        self.grounds = Grounds(
            self.derivation, Examiner.of(paper, 3), audited, paper.standing, granted
        )

    def as_typed(self, line: Line, latex: str) -> Verdict:
        """The verdict that this formula gets in the context of the line."""
        comparison, source = Comparison(Mention(line), self.grounds), Source.of(latex)
        found = items.read(source, line.context)
        links = items.links_of(found)
        results = items.results(found, source, line.context, lambda x: comparison.verdict(x, links))
        return weakest(result.verdict for result in results)

    def report(self, text: str, near: int | None = None) -> ManuscriptReport:
        """The report on a manuscript, or on the part of it that has the line ``near``."""
        with TemporaryDirectory() as folder:
            (path := Path(folder, "paper.tex")).write_text(text, encoding="utf-8")
            manuscript = Manuscript.read(path, self.paper)
        parts = manuscript.parts(manuscript.proofs)
        if near is not None:
            parts = {[each.part for each in manuscript.placed if each.piece.line <= near][-1]}
        return check(manuscript, parts, self.grounds, lambda *_: False)[0]

    def kernel_accepts(self, line: Line, latex: str) -> bool:
        """Whether the kernel derives this formula from what the line uses, by the line's rule."""
        altered = replace(line, latex=latex)
        try:
            # A display that states its own conditions does not also get the line's.
            if any(link.claim.conditions for link in LineMeaning(replace(altered, given="")).links):
                altered = replace(altered, given="")
            derived = self.derivation[altered]
        except InputError:
            return False
        undischarged = line.by and set(derived.hypotheses) - set(self.derivation[line].hypotheses)
        return not derived.gaps and not undischarged
