"""Rational roots of a function that can only be evaluated."""

from collections.abc import Callable, Iterator

from flint import fmpq

Curve = Callable[[fmpq], fmpq | None]  # None where it has no value

STEP = fmpq(1, 1 << 12)
MAX_NEWTON_STEPS = 10
MAX_BITS = 96


def roots(curve: Curve, start: fmpq) -> list[fmpq]:
    """Exact if the curve is piecewise linear, quadratic or a ratio of linear functions."""
    for point in (start, STEP, start - STEP):
        if found := [x for x in _guesses(curve, point) if curve(x) == 0]:
            return found
    return []


def _guesses(curve: Curve, x: fmpq) -> Iterator[fmpq]:
    for _ in range(MAX_NEWTON_STEPS):
        if (y := curve(x)) is None or (v := curve(x + STEP)) is None or y == v:
            return
        if (w := curve(x + 2 * STEP)) is not None and (bend := w - 2 * v + y):
            yield from (x + k * STEP for k in _curved(y, v, w, bend))
            return
        x -= y * STEP / (v - y)
        if x.height_bits() > MAX_BITS:
            return
        if curve(x) == 0:
            yield x
            return


def _curved(y: fmpq, v: fmpq, w: fmpq, bend: fmpq) -> Iterator[fmpq]:
    """The roots of the hyperbola and of the parabola with the values y, v and w at 0, 1 and 2."""
    if denominator := v * w + v * y - 2 * w * y:
        yield 2 * y * (v - w) / denominator
    slope = v - y - bend / 2
    discriminant = slope**2 - 2 * bend * y
    if discriminant >= 0 and (discriminant.p * discriminant.q).is_square():
        root = fmpq(discriminant.p.isqrt(), discriminant.q.isqrt())
        yield from ((-slope + root) / bend, (-slope - root) / bend)
