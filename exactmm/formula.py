"""`check`: one formula from Python, with a result that a notebook displays."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction

import sympy

from exactmm.checking.document import decide_readings, directives, read_blocks
from exactmm.checking.limits import DEFAULT_MAX_N, DEFAULT_SECONDS, LARGEST_MAX_N
from exactmm.checking.results import Case, Result
from exactmm.checking.verdicts import Verdict
from exactmm.documents import parse_document
from exactmm.errors import InputError
from exactmm.finite import Stage, Surd
from exactmm.report.cases import number_text, population_size
from exactmm.report.cases_json import bounds, indices, latex_name
from exactmm.report.results_markdown import results_markdown
from exactmm.report.results_terminal import plain, result_lines

_DELIMITED = re.compile(r"\s*(?:(\$\$?)(.*)\1|\\[\[(](.*)\\[\])])\s*", re.DOTALL)
# What Python makes of \approx, \bar, \frac, \right, \varepsilon and \text outside a raw string.
_SWALLOWED = re.compile(r"[\a\b\f\v]|\r(?!\n)|\t(ext|ilde|imes|frac|heta|au)|\ne(q|\s)")


@dataclass(frozen=True)
class Group:
    """A stratum or cluster of ``size`` units, with the design within it."""

    size: int
    design: Mapping[tuple[int, ...], sympy.Rational]
    sample: tuple[int, ...] | None


@dataclass(frozen=True)
class Counterexample:
    """A population of ``N`` units, numbered from 1, in which the formula fails.

    ``design`` maps each possible sample to its probability; with ``groups``, each sample of groups.
    If the samples are too many, it has one for all that take as many units from each block of
    ``alike``. With replacement there are ``draws`` draws, with these ``chances``. ``bounds`` has
    the unknown bounds of sums. ``indices``, ``sample``, ``drawn`` and ``signs`` give what the
    formula leaves free.
    """

    N: int
    design: Mapping[tuple[int, ...], sympy.Rational]
    values: Mapping[sympy.Symbol, sympy.Rational]
    indices: Mapping[str, int]
    sample: tuple[int, ...] | None
    signs: Mapping[str, tuple[int, ...]]
    left: sympy.Expr
    right: sympy.Expr
    groups: tuple[Group, ...] = ()
    alike: tuple[tuple[int, ...], ...] = ()
    draws: int = 0
    chances: tuple[sympy.Rational, ...] = ()
    drawn: tuple[int, ...] = ()
    bounds: Mapping[str, int] = field(default_factory=dict)

    def __repr__(self) -> str:
        """Without the empty parts, and with a number of thousands of digits shortened."""
        parts = (
            f"{name}={number_text(Fraction(x.p, x.q)) if isinstance(x, sympy.Rational) else x}"
            for name, x in vars(self).items()
            if x or name in ("left", "right")
        )
        return f"Counterexample({', '.join(parts)})"


class Check:
    """What `check` found. For a chain, the attributes are those of its first weakest link.

    It is true exactly when it `holds`, so ``assert exactmm.check(...)`` is a regression test.
    """

    def __init__(self, results: Sequence[Result]) -> None:
        self._results = tuple(results)
        self._weakest = min(results, key=lambda result: result.verdict.strength)

    @property
    def verdict(self) -> str:
        return self._weakest.verdict.value

    @property
    def holds(self) -> bool:
        """Whether every link is proved, verified or tested."""
        return self._weakest.verdict.holds

    @property
    def formula(self) -> str:
        """The link as it was read, in LaTeX."""
        return self._weakest.formula

    @property
    def max_n(self) -> int | None:
        return self._weakest.max_n

    @property
    def provided(self) -> tuple[str, ...]:
        """The conditions under which all the links were read."""
        return tuple(dict.fromkeys(each for result in self._results for each in result.provided))

    @property
    def message(self) -> str:
        return self._weakest.message

    @property
    def hints(self) -> tuple[str, ...]:
        return self._weakest.hints

    @property
    def counterexample(self) -> Counterexample | None:
        case = self._weakest.counterexample
        return _in_sympy(case) if case else None

    @property
    def links(self) -> tuple["Check", ...]:
        return tuple(Check([result]) for result in self._results)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return plain(line for result in self._results for line in result_lines(result))

    def _repr_markdown_(self) -> str:
        return results_markdown(self._results)


def check(
    formula: str,
    *,
    design: str = "any",
    let: str | Iterable[str] = (),
    assume: str | Iterable[str] = (),
    signs: str | Iterable[str] = (),
    max_n: int = DEFAULT_MAX_N,
    time_limit: float = DEFAULT_SECONDS,
) -> Check:
    r"""Check a LaTeX formula or chain over a class of designs.

    ``design``, ``let``, ``assume`` and ``signs`` do what the directives of those names do.
    ``time_limit`` is in seconds of processor time for each link.

    >>> check(r"E[\hat t] = \sum_{i=1}^N y_i", let=[r"\hat t = \sum_{i\in S} y_i/\pi_i"]).verdict
    'proved'
    >>> result = check(r"\pi_{ij} = \pi_i \pi_j")
    >>> result.holds, result.counterexample.N, result.hints
    (False, 2, ('holds for pairwise independent designs',))
    """
    if not (isinstance(max_n, int) and 1 <= max_n <= LARGEST_MAX_N):
        raise InputError(f"max_n must be a whole number from 1 to {LARGEST_MAX_N}")
    if not time_limit > 0:
        raise InputError("time_limit must be a positive number of seconds")
    given = directives(design, *(_formulas(each) for each in (let, assume, signs)))
    blocks = parse_document(f"\\[{_latex(formula)}\n\\]", "formula.tex", given)
    passages = decide_readings(
        list(read_blocks(blocks)), max_n=max_n, seconds=time_limit, workers=1
    )
    results = [
        replace(result, file=None, line=None)
        for passage in passages
        for result in passage.results
        if result.verdict != Verdict.ASSUMPTION
    ]
    return Check(results or [Result(Verdict.SKIPPED, message="there is no formula")])


def _formulas(texts: str | Iterable[str]) -> list[str]:
    return [
        _latex(text)
        for text in (
            texts if isinstance(texts, Iterable) and not isinstance(texts, str) else [texts]
        )
    ]


def _latex(text: object) -> str:
    if not isinstance(text, str):
        raise InputError(f"a formula is a string of LaTeX, not {type(text).__name__}")
    if _SWALLOWED.search(text):
        raise InputError(f'Python has eaten a backslash in {text!r}; write it as r"..."')
    delimited = _DELIMITED.fullmatch(text)
    return delimited[2] or delimited[3] or "" if delimited else text


def _in_sympy(case: Case) -> Counterexample:
    return Counterexample(
        N=population_size(case),
        design=_design(case),
        values={sympy.Symbol(latex_name(name)): _exact(x) for name, x in case.values.items()},
        indices=indices(case),
        sample=case.sample,
        signs=dict(case.signs),
        left=_exact(case.left),
        right=_exact(case.right),
        groups=tuple(Group(x.size, _design(x), x.sample) for x in case.groups),
        alike=case.written_out().alike,
        draws=case.n if case.chances else 0,
        chances=tuple(map(_exact, case.chances)),
        drawn=case.order,
        bounds=bounds(case),
    )


def _design(stage: Stage) -> dict[tuple[int, ...], sympy.Rational]:
    return {sample: _exact(p) for sample, p in stage.written_out().design.items()}


def _exact(value: Fraction | Surd) -> sympy.Expr:
    if isinstance(value, Surd):
        return sympy.Add(
            *(sympy.Rational(int(x.p), int(x.q)) * sympy.sqrt(d) for d, x in value.roots)
        )
    return sympy.Rational(value.numerator, value.denominator)
