"""Expectations, variances, covariances and probabilities, and the integral against a prior."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from exactmm.logic.terms import (
    SAMPLE,
    Apply,
    Expect,
    Indicator,
    SampleProbability,
    Term,
    Variable,
)
from exactmm.notation import Tree, to_unicode
from exactmm.notation.syntax import Bracket, Infix, Letter, Mark, factors, members, product
from exactmm.reading import events, names
from exactmm.reading.reader import Argument, NoMeaning, Reader, unknown

Mean = Callable[[Term], Term]

OPERATORS = {
    **dict.fromkeys(("E", "Esp"), "mean"),
    **dict.fromkeys(("V", "Var", "var", "VAR"), "variance"),
    **dict.fromkeys(("Cov", "cov", "COV"), "covariance"),
    **dict.fromkeys(("Corr", "corr", "Cor"), "correlation"),
    **dict.fromkeys(("P", "Pr", "Prob"), "probability"),
}
# Subscripts that name a model, a response mechanism or one stage of a design.
_OTHER_SOURCES = {r"\xi", r"\zeta", "m", "M", "model", "q", "r", "R", "1", "2", "I", "II"}


def everything(term: Term) -> Term:
    return _Sources().mean(term)


def is_random(term: Term) -> bool:
    return any(variable.kind in ("sample", "signs") for variable in term.free)


@dataclass(frozen=True)
class _Sources:
    """What a mean runs over: all that is random, or ``only`` these; and never those ``fixed``."""

    only: frozenset[Variable] | None = None
    fixed: frozenset[Variable] = frozenset()

    def mean(self, term: Term) -> Term:
        random = {v for v in term.free if v.kind in ("sample", "signs")} - self.fixed
        for source in sorted(random if self.only is None else random & self.only):
            term = Expect(source, term)
        return term


def operator(kind: str, label: Tree | None, operand: Tree, power: int, reader: Reader) -> Term:
    """``power`` is an exponent that is to stand inside a mean."""
    if reader.over_draws:
        reader.doubt("under a sum from 1 to n, y_i may mean the value at the i-th draw")
    given: Sequence[Tree] = ()
    if isinstance(operand, Infix) and operand.level == "given":
        given = [member for part in operand.operands[1:] for member in members(part)]
        operand = operand.operands[0]
    mean = _conditional(label, given, reader)
    if kind == "probability":
        sides = operand.operands if isinstance(operand, Infix) else (operand,)
        if all(map(names.is_sample, sides)) and not given:
            return SampleProbability()
        if not events.is_condition(operand):
            raise unknown(operand, "is not an event")
        return mean(Indicator(events.event(operand, reader)))
    values = [reader.term(each) for each in members(operand)]
    if len(values) != (2 if kind in ("covariance", "correlation") else 1):
        raise NoMeaning(f"a {kind} cannot be taken of {to_unicode(operand)}")
    if kind == "mean":
        return mean(values[0] ** power if power != 1 else values[0])
    x, y = (value - mean(value) for value in (values[0], values[-1]))
    if kind == "correlation":
        return mean(x * y) / Apply("sqrt", (mean(x**2) * mean(y**2),))
    return mean(x**2 if kind == "variance" else x * y)


def _conditional(label: Tree | None, given: Sequence[Tree], reader: Reader) -> Mean:
    fixed = frozenset(
        v for each in given if not events.is_condition(each) for v in _held(each, reader)
    )
    mean = _Sources(_labelled(label, reader) if label else None, fixed).mean
    stated = [each for each in given if events.is_condition(each)]
    if not stated:
        return mean
    weight = Indicator(events.event(Infix("and", tuple(stated), ()), reader))
    return lambda term: mean(weight * term) / mean(weight)


def _labelled(label: Tree, reader: Reader) -> frozenset[Variable]:
    parts = [names.bare(each) for each in members(label)]
    if _OTHER_SOURCES & {*parts, "".join(map(names.bare, factors(label)))} or (
        r"\xi" in map(names.bare, factors(label))
    ):
        raise unknown(label, "names a source of randomness other than the design")
    signs = reader.scope.signs
    return frozenset(Variable("signs", part) if part in signs else SAMPLE for part in parts)


def _held(tree: Tree, reader: Reader) -> set[Variable]:
    """The sources that conditioning on the sample, or on a vector made of signs, holds fixed."""
    if names.is_sample(tree):
        return {SAMPLE}
    free = reader.vector(tree).free if isinstance(tree, Letter) else {SAMPLE}
    if SAMPLE in free:
        raise unknown(tree, "cannot be conditioned on: only events, S and signs can")
    signs = {variable for variable in free if variable.kind == "signs"}
    if signs and names.bare(tree) not in reader.scope.signs:
        reader.convention(f"given {to_unicode(tree)} means given the signs that it is made of")
    return signs


def integral(row: Sequence[Tree], reader: Reader) -> tuple[Term, int]:
    """∫ … dμ(y) for a declared prior, and how many factors of the row it takes up."""
    for end in range(2, len(row) - 2):
        match row[end : end + 3]:
            case [Letter("d"), measure, Bracket("(", point)]:
                prior = reader.scope.priors.get(names.bare(names.scripts(measure)[0]))
                letter = names.bare(names.scripts(point)[0])
                if prior is not None and letter:
                    signs = frozenset(_held(prior, type(reader)(reader.scope)))
                    inner = reader.over(letter, Argument(prior, reader))
                    return _Sources(signs).mean(inner.term(product(tuple(row[1:end])))), end + 3
    raise unknown(Mark(r"\int"), "is read only against a declared prior")
