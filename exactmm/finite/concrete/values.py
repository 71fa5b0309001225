"""Random values for a claim's symbols, with the boundaries on which formulas tend to break."""

from collections.abc import Callable, Sequence
from itertools import groupby
from operator import itemgetter
from random import Random

from flint import fmpq

from exactmm.finite.concrete.selections import Selection
from exactmm.finite.concrete.worlds import Entry
from exactmm.finite.shapes import ELEMENTS, UNITS

Style = Callable[[Random], fmpq]


def _integer(low: int, high: int) -> Style:
    return lambda random: fmpq(random.randint(low, high))


def _general(random: Random) -> fmpq:
    return fmpq(random.choice((-1, 1)) * random.randint(1, 23), random.choice((1, 1, 2, 3)))


def _proportion(random: Random) -> fmpq:
    return fmpq(random.randint(1, 19), 20)


def _any_magnitude(random: Random) -> fmpq:
    return random.choice((-1, 1, 1, 1)) * fmpq(10) ** random.randint(-3, 4)


_PLAIN = (_integer(0, 1), _integer(1, 2), _integer(-1, 2), _integer(1, 4))
_GENERAL = (_general, _general, _integer(1, 19), _proportion)
_VARIED = (*_PLAIN, *_GENERAL, _integer(10, 14), _any_magnitude)
# Whole numbers whose variance, with the divisor one less than their count, is 1.
_UNIT_VARIANCE = {3: (0, 1, 2), 4: (0, 0, 0, 2), 5: (0, 0, 1, 2, 2)}


def draw_values(
    entries: Sequence[Entry], random: Random, *, general: bool, plain: bool
) -> dict[Entry, fmpq]:
    """``general`` values are unlikely to satisfy any equation; ``plain`` ones are easy to read."""
    styles = _GENERAL if general else _PLAIN if plain else _VARIED
    shared = random.choice(styles) if random.random() < 0.6 else None
    values: dict[Entry, fmpq] = {}
    for _, family in groupby(entries, key=itemgetter(0)):
        style, own = shared or random.choice(styles), list(family)
        drawn, pattern = [style(random) for _ in own], 1 if general else random.random()
        if pattern < 0.3:
            drawn = [drawn[0] or fmpq(1)] * len(own)
        if pattern < 0.1:
            drawn[random.randrange(len(own))] = style(random)
        values.update(zip(own, drawn, strict=True))
    return values


def spread_as_sampled(design: Selection, entries: Sequence[Entry]) -> dict[Entry, fmpq]:
    """Values whose spread in each group is in proportion to its sampling rate.

    The allocation is then Neyman's, which no solver could reach through the square roots. An
    element gets a multiple of a pattern, and a group the square of that multiple.
    """
    values = {}
    for family, address in entries:
        if family.kinds in ((ELEMENTS,), (UNITS,)) and design.groups:
            group = design.groups[address[0]]
            rate = 12 * group.expected_size / group.size
            pattern = _UNIT_VARIANCE.get(group.size, range(group.size))
            values[family, address] = (
                rate * pattern[address[1]] + address[0] if address[1:] else rate**2
            )
    return values


def nudged(value: fmpq, random: Random) -> fmpq:
    """A number near this one, by a step of any size."""
    step = random.choice((-1, 1)) * fmpq(2) ** random.randint(-5, 1)
    return value + step if random.random() < 0.5 or not value else value * (1 + step)


def weight(value: fmpq) -> int:
    """How hard a number is to read: 0, 1, −1, 2, ½, −2 and so on, in that order."""
    return 2 * abs(int(value.p)) + 3 * (int(value.q) - 1) + int(value < 0)
