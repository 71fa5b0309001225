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


def allocated(design: Selection, entries: Sequence[Entry], random: Random) -> dict[Entry, fmpq]:
    """Values for which the sample sizes may be the optimal ones, n_h ∝ N_h·S_h/√c_h.

    No solver could reach them through the square roots. One symbol is taken for the outcome, or
    for its spread or variance, and any other symbol of the groups for a cost.
    """
    families = dict.fromkeys(x for x, _ in entries if x.kinds in ((ELEMENTS,), (UNITS,)))
    if not families or not design.groups:
        return {}
    outcome = random.choice([x for x in families if x.kinds == (ELEMENTS,)] or list(families))
    costs = [x for x in families if x.kinds == (UNITS,) and x != outcome]
    power, values = random.randint(1, 2), dict[Entry, fmpq]()
    for g, group in enumerate(design.groups):
        root = fmpq(1 + g if len(costs) == 1 else 1)
        spread = 12 * root * group.expected_size / group.size
        values |= {(cost, (g,)): root**2 for cost in costs}
        if outcome.kinds == (UNITS,):
            values[outcome, (g,)] = spread**power
        else:
            pattern = _UNIT_VARIANCE.get(group.size, range(group.size))
            values |= {(outcome, (g, k)): spread * x + g for k, x in enumerate(pattern)}
    return values


def nudged(value: fmpq, random: Random) -> fmpq:
    """A number near this one, by a step of any size."""
    step = random.choice((-1, 1)) * fmpq(2) ** random.randint(-5, 1)
    return value + step if random.random() < 0.5 or not value else value * (1 + step)


def weight(value: fmpq) -> int:
    """How hard a number is to read: 0, 1, −1, 2, ½, −2 and so on, in that order."""
    return 2 * abs(int(value.p)) + 3 * (int(value.q) - 1) + int(value < 0)
