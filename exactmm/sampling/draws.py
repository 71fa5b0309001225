"""Samples with given inclusion probabilities, drawn exactly.

All randomness is SHAKE-256 of a text that holds the seed, and only integers are compared. So a
seed gives the same sample on every machine and in every release. docs/surveys.md has the texts.
"""

import hashlib
from collections.abc import Callable
from itertools import count
from math import gcd

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from exactmm.errors import InputError
from exactmm.sampling.numerals import apart, fraction
from exactmm.sampling.rationals import Rationals, nearest_whole

Drawn = NDArray[np.bool_]


def draw(pi: Rationals, seed: int, design: str = "poisson") -> Drawn:
    """Whether each unit is in the sample that this seed gives under one of ``DESIGNS``."""
    if design not in DESIGNS:
        raise InputError(f"a sample can be drawn by {', '.join(DESIGNS)}, not by {design!r}")
    require_drawable(pi.sum(), design)
    return DESIGNS[design](pi, fraction(seed))


def require_drawable(n: fmpq, design: str) -> None:
    if design != "poisson" and n.q != 1:
        size = apart(n, nearest_whole(n))[0]
        raise InputError(f"{design} sampling has a fixed size, so n must be whole, not {size}")


def _poisson(pi: Rationals, seed: str) -> Drawn:
    return _coins(pi)(f"draw {seed}")


def _systematic(pi: Rationals, seed: str) -> Drawn:
    """Lay the π_i end to end, and take the units at u, u + 1, u + 2, … for a uniform u below 1."""
    pi = _in_lowest_terms(pi)
    start = _uniform(pi.denominator, f"systematic {seed}")
    points_passed = (np.cumsum(pi.numerators) - start - 1) // pi.denominator
    return np.asarray(np.diff(points_passed, prepend=-1) == 1)


def _sampford(pi: Rationals, seed: str) -> Drawn:
    """Take a unit j in proportion to π_j (1 − π_j) and each other with π_i, until there are n.

    A sample s then has a chance in proportion to Σ_{j∈s} (1 − π_j) Π_{i∈s} π_i/(1 − π_i), which is
    Sampford's. The expected number of attempts grows only as the root of Σ π_i (1 − π_i).
    """
    pi = _in_lowest_terms(pi)
    size, toss = pi.sum(), _coins(pi)
    weights = np.cumsum(pi.numerators * (pi.denominator - pi.numerators))
    for attempt in count():
        text = f"sampford {seed} {attempt}"
        drawn = toss(text)
        if weights[-1]:
            drawn[np.searchsorted(weights, _uniform(weights[-1], f"{text} first"), "right")] = True
        if int(drawn.sum()) == size:
            break
    return drawn


DESIGNS = {"poisson": _poisson, "sampford": _sampford, "systematic": _systematic}


def _in_lowest_terms(pi: Rationals) -> Rationals:
    """So that a sample depends on the probabilities alone, not on how they were written."""
    common = gcd(pi.denominator, *pi.numerators)
    return Rationals(pi.numerators // common, pi.denominator // common)


def _stream(text: str, length: int) -> bytes:
    return hashlib.shake_256(f"exactmm {text}".encode()).digest(length)


def _uniform(limit: int, text: str) -> int:
    """A uniform whole number below ``limit``: the first of its bit length that is small enough."""
    bits = limit.bit_length()
    streams = (_stream(f"{text} {k}", (bits + 7) // 8) for k in count())
    return next(x for stream in streams if (x := int.from_bytes(stream) >> -bits % 8) < limit)


def _coins(pi: Rationals) -> Callable[[str], Drawn]:
    """From a text, whether U_i < π_i for independent uniform U_i, digit by digit in base 2^64."""
    one, shares = pi.denominator, pi.numerators
    leading = np.minimum((shares << 64) // one, 2**64 - 1).astype(np.uint64)

    def digits(text: str, place: int) -> NDArray[np.uint64]:
        return np.frombuffer(_stream(f"{text} {place}", 8 * len(pi)), ">u8")

    def toss(text: str) -> Drawn:
        first = digits(text, 0)
        drawn = first < leading
        for i in np.flatnonzero(first == leading):
            remainder, place = shares[i], 0
            while 0 < remainder < one:
                remainder, place = (remainder << 64) - int(digits(text, place)[i]) * one, place + 1
            drawn[i] = remainder >= one
        return drawn

    return toss
