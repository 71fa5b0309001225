"""What the reports on frames share: a design's groups, and numbers that are compared."""

from itertools import islice, zip_longest

from flint import fmpq

from exactmm.sampling.bounds import Bounds
from exactmm.sampling.notices import shortened
from exactmm.sampling.numerals import DIGITS, apart, digits_apart, fraction, interval, readable
from exactmm.sampling.quotients import Enclosure
from exactmm.sampling.schemes.scheme import Scheme

MAX_GROUPS = 60
_NARROW = fmpq(1, 10**20)


def group_facts(scheme: Scheme) -> list[tuple[str, str]]:
    if (groups := scheme.groups()) is None:
        return []
    noun, sizes = groups
    named = [
        f"{shortened(str(name))} ({size:,})" for name, size in islice(sizes.items(), MAX_GROUPS)
    ]
    if more := len(sizes) - len(named):
        named.append(f"and {more:,} more, which --json lists")
    lines = [", ".join(named[k : k + 6]) for k in range(0, len(named), 6)]
    return list(zip_longest([f"{noun} ({len(sizes):,})"], lines, fillvalue=""))


def group_fields(scheme: Scheme) -> dict[str, object]:
    if (groups := scheme.groups()) is None:
        return {}
    return {"groups": [{"name": name, "size": size} for name, size in groups[1].items()]}


def never_together(pair: tuple[int, int], bounds: Bounds) -> str:
    first, second = map(bounds.units.name, pair)
    return (
        f"some π_ij is 0: units {first} and {second} are never sampled together, so T̂'s variance "
        "has no unbiased estimator"
    )


def ends(enclosure: Enclosure) -> dict[str, str]:
    return {"lower": fraction(enclosure.lower), "upper": fraction(enclosure.upper)}


def comparison(*numbers: Enclosure, least: int = DIGITS) -> list[str]:
    """Numbers that stand in one report, with the digits that tell them apart.

    An enclosure far narrower than the digits shown is one rounded number.
    """
    points = [x for x in numbers if x.upper - x.lower <= _NARROW * abs(x.lower)]
    ranges = [end for x in numbers if x not in points for end in (x.lower, x.upper)]
    values = [x.middle for x in points]
    digits = max([digits_apart(*values, end, least=least) for end in ranges], default=least)
    texts = iter(apart(*values, spell=readable, least=digits))
    return [next(texts) if x in points else interval(x.lower, x.upper, digits) for x in numbers]


def ratio(worst: Enclosure, bound: Enclosure) -> str:
    if worst == bound:
        return "1"
    quotient = Enclosure(worst.lower / bound.upper, worst.upper / bound.lower)
    return comparison(quotient, Enclosure.of(fmpq(1)), least=6)[0]
