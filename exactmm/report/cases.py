"""An instance in the words of its setting: strata with their units, draws, who was treated."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import groupby

from flint import fmpq

from exactmm.checking.cases import Case
from exactmm.checking.wording import group_words
from exactmm.finite import Stage, Surd
from exactmm.logic.settings import DesignClass
from exactmm.logic.sorts import letter_of
from exactmm.logic.terms import Inclusion, Symbol
from exactmm.notation import to_unicode
from exactmm.reading import show

MOST_SAMPLES_SHOWN = 16
MOST_DIGITS_SHOWN = 60
_LONGEST_LISTED_RUN = 4


# Where all groups are taken, or one, N counts their elements.
_COUNTING_ELEMENTS = (DesignClass.ALL, DesignClass.ONE)
_UNIFORM = (DesignClass.SRS, DesignClass.ALL, DesignClass.ONE)


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def exact_text(value: Fraction | int | Surd) -> str:
    """All the digits, of which Python's own integers print only a few thousand."""
    return str(value if isinstance(value, Surd) else fmpq(value.numerator, value.denominator))


def number_text(value: Fraction | Surd) -> str:
    """
    >>> number_text(Fraction(-1, 3)), number_text(Fraction(10**5000 + 7, 3))
    ('-1/3', '1000000000…0000000007 (5,001 digits)/3')
    """

    def shortened(digits: str) -> str:
        short = f"{digits[:10]}…{digits[-10:]} ({len(digits):,} digits)"
        return short if digits.isdigit() and len(digits) > MOST_DIGITS_SHOWN else digits

    return "".join(shortened("".join(run)) for _, run in groupby(exact_text(value), str.isdigit))


def unit_set(units: Iterable[int]) -> str:
    """
    >>> unit_set([1, 2]), unit_set([1, *range(3, 100)])
    ('{1, 2}', '{1, 3, …, 99}')
    """
    shown: list[object] = []
    for _, run in groupby(enumerate(units), lambda pair: pair[1] - pair[0]):
        own = [unit for _, unit in run]
        shown += own if len(own) <= _LONGEST_LISTED_RUN else (own[0], "…", own[-1])
    return "{" + ", ".join(map(str, shown)) + "}"


def population_size(case: Case) -> int:
    """The number that the setting calls N."""
    elements = sum(group.size for group in case.groups)
    return elements if elements and case.structure.design in _COUNTING_ELEMENTS else case.size


def is_plain(case: Case) -> bool:
    """Whether a list of its samples and a table of its units say all that there is to say."""
    return case.structure.is_flat and not (case.structure.layout.name or case.alike)


def sizes(case: Case) -> str:
    """How large it is."""
    structure, parts = case.structure, []
    if structure.layout.within:
        groups = counted(case.size, *group_words(structure.layout))
        units = counted(sum(group.size for group in case.groups), "unit")
        parts.append(f"{units} in {groups}" if case.groups else groups)
    elif structure.has_units:
        parts.append(f"N = {case.size}")
    for (name, group), count in case.bounds.items():
        parts.append(f"{show(Symbol(name, tuple(map(str, group))))} = {count}")
    return ", ".join(parts[:MOST_SAMPLES_SHOWN]) + ", …" * (len(parts) > MOST_SAMPLES_SHOWN)


def case_rows(case: Case, design: DesignClass | None) -> Iterator[tuple[str, str]]:
    """An instance, as rows of a word and its values."""
    layout = case.structure.layout
    named = design and design != DesignClass.ANY and case.uses_design and not layout.name
    yield "case", sizes(case) + (f", a design of the class {design}" if named else "")
    if case.uses_design and case.structure.design != DesignClass.ALL:
        yield "design", _design(case)
    for block in (case.alike or [(g + 1,) for g in range(case.size)]) if case.groups else ():
        numbers = f"{block[0]}–{block[-1]}" if block[1:] else block[0]
        yield f"{group_words(layout)[0]} {numbers}", _group(case, block)
    if case.inclusion:
        yield "so", _equations(pair for pair in entries(case) if isinstance(pair[0], Inclusion))
    if values := ", ".join(_values(case)):
        yield "values", values
    if case.estimator:
        yield "estimator", to_unicode(case.estimator)
    if chosen := choices(case):
        yield "at", ", ".join(chosen)
    yield "sides", f"left = {number_text(case.left)}, right = {number_text(case.right)}"


def _design(case: Case) -> str:
    kind, layout = case.structure.design, case.structure.layout
    if layout.name == "two-arm" and kind == DesignClass.SRS:
        return f"{case.n} treated and {counted(case.size - case.n, 'control')}, assigned at random"
    if is_plain(case):
        return _samples(case)
    return _selection(case, kind, group_words(layout)[1] if layout.within else "units")


def _selection(stage: Stage, kind: DesignClass | None, members: str) -> str:
    if stage.chances:
        draws = f"{counted(stage.n, 'draw')} with replacement"
        return f"{draws}, with the chances {_column(stage.chances.__getitem__, stage)}"
    if kind in _UNIFORM:
        random = f"a simple random sample of {stage.n} of the {members}"
        return f"all {members} are taken" if stage.n == stage.size else random
    if kind in (DesignClass.POISSON, DesignClass.BERNOULLI):
        pi = _column(lambda i: stage.inclusion_of((i + 1,)), stage)
        return f"taken independently, with π = {pi}"
    return _samples(stage)


def _samples(stage: Stage) -> str:
    def described(sample: tuple[int, ...], p: Fraction) -> str:
        if stage.multiplicity(sample) == 1:
            return f"p({unit_set(sample)}) = {number_text(p)}"
        taken = zip(stage.counts(sample), stage.alike, strict=True)
        parts = " and ".join(f"{count} of {unit_set(block)}" for count, block in taken if count)
        return f"p(s) = {number_text(p)} for each s with just {parts}"

    samples = [described(*each) for each in list(stage.design.items())[:MOST_SAMPLES_SHOWN]]
    if (more := len(stage.design) - MOST_SAMPLES_SHOWN) > 0:
        samples.append(f"and {more} more (--json lists them)")
    return ", ".join(samples)


def _group(case: Case, numbers: tuple[int, ...]) -> str:
    group = case.groups[numbers[0] - 1]
    parts = [counted(group.size, "unit") + " each" * (len(numbers) > 1)]
    if case.uses_design and case.structure.within != DesignClass.ALL:
        parts.append(_selection(group, case.structure.within, "units"))
    parts += _columns(group)
    parts += _outcome(group, "sampled") if not case.subsamples_by_draw else ()
    return "; ".join(parts)


def _columns(stage: Stage) -> list[str]:
    return [
        f"{show(Symbol(name))} = {_column(column.__getitem__, stage)}"
        for name, column in stage.columns.items()
    ]


def _column(value: Callable[[int], Fraction], stage: Stage) -> str:
    """One number for each member, or for each block."""
    if not stage.alike:
        return "(" + ", ".join(number_text(value(i)) for i in range(stage.size)) + ")"
    return " and ".join(f"{number_text(value(x[0] - 1))} on {unit_set(x)}" for x in stage.alike)


def _values(case: Case) -> Iterator[str]:
    """Those that no group's row has shown."""
    in_groups = {(name, 2) for group in case.groups[:1] for name in group.columns}
    in_columns = set() if is_plain(case) else {(name, 1) for name in case.columns}
    yield from _columns(case) if in_columns else ()
    shown = in_groups | in_columns
    rest = [(x, value) for x, value in case.values.items() if (x.name, len(x.indices)) not in shown]
    most = len(rest) if is_plain(case) else 4 * MOST_SAMPLES_SHOWN
    yield from [_equations(rest[:most])] if rest else ()
    yield from [f"and {len(rest) - most} more (--json lists them)"] if rest[most:] else ()


def _equations(pairs: Iterable[tuple[Inclusion | Symbol, Fraction]]) -> str:
    return ", ".join(f"{show(name)} = {number_text(value)}" for name, value in pairs)


def entries(case: Case) -> Iterator[tuple[Inclusion | Symbol, Fraction]]:
    yield from ((Inclusion(tuple(map(str, units))), p) for units, p in case.inclusion.items())
    yield from case.values.items()


def choices(case: Case) -> list[str]:
    """The members, the outcome and the signs that the formula leaves free."""
    letters = ((letter_of(index), number) for index, number in case.units.items())
    members = [f"{show(Symbol(i))} = {number}" for i, number in letters if not i.isdigit()]
    layout = case.structure.layout
    label = (
        f"{group_words(layout)[1]} sampled" if layout.within else "treated" if layout.name else "S"
    )
    subsamples = [
        f"draw {draw} subsamples {unit_set(sample)}"
        for draw, sample in enumerate(case.subsamples_by_draw, 1)
    ]
    signs = [
        f"{show(Symbol(name))} = ({', '.join(f'{sign:+}' for sign in vector)})"
        for name, vector in case.signs.items()
    ]
    return members + _outcome(case, label) + subsamples + signs


def _outcome(stage: Stage, label: str) -> list[str]:
    if stage.order:
        return [f"the draws give ({', '.join(map(str, stage.order))})"]
    return [] if stage.sample is None else [f"{label} = {unit_set(stage.sample)}"]
