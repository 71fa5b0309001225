"""From LaTeX to verdict, against an evaluator that shares nothing with exactmm."""

from fractions import Fraction
from itertools import combinations
from math import prod
from random import Random
from typing import NamedTuple

from hypothesis import given, settings
from hypothesis import strategies as st

import exactmm


class World(NamedTuple):
    size: int
    design: dict
    y: dict

    def pi(self, *units):
        return sum(p for s, p in self.design.items() if set(units) <= set(s))

    def mean(self, f):
        return sum(p * f(self, s) for s, p in self.design.items())


# Each piece is LaTeX with its meaning, in a world w, on a sample s and at units i and j.
FACTORS = [
    ("y_i", lambda w, s, i, j: w.y[i]),
    ("y_j", lambda w, s, i, j: w.y[j]),
    ("I_i", lambda w, s, i, j: i in s),
    ("(1 - I_j)", lambda w, s, i, j: j not in s),
    (r"\pi_j", lambda w, s, i, j: w.pi(j)),
    (r"\frac{I_i}{\pi_i}", lambda w, s, i, j: (i in s) / w.pi(i)),
    (r"\Delta_{ij}", lambda w, s, i, j: w.pi(i, j) - w.pi(i) * w.pi(j)),
]
RANGES = [
    (r"\sum_{i,j}", lambda s, i, j: True),
    (r"\sum_{i<j}", lambda s, i, j: i < j),
    (r"\sum_{i\in S}\sum_{j\in U, j\ne i}", lambda s, i, j: i in s and i != j),
    (r"\sum_{i\in U}\sum_{j\in S}", lambda s, i, j: j in s),
]


def double_sum(over, factors):
    def value(w, s):
        units = range(1, w.size + 1)
        pairs = ((i, j) for i in units for j in units if over[1](s, i, j))
        return sum(prod(f(w, s, i, j) for _, f in factors) for i, j in pairs)

    return f"{over[0]} {' '.join(latex for latex, _ in factors)}", value


@st.composite
def equations(draw):
    """A covariance and its usual expansion, often with one piece changed."""
    ranges, factors = st.sampled_from(RANGES), st.sampled_from(FACTORS)
    over, row = draw(ranges), draw(st.lists(factors, min_size=1, max_size=3))
    changed = draw(
        st.sampled_from([(over, row), (draw(ranges), row), (over, [*row[1:], draw(factors)])])
    )
    (x, f), (z, g) = double_sum(over, row), double_sum(*changed)
    latex = rf"Cov\left({x}, |S|\right) = E\left[|S| {z}\right] - E[|S|] E\left[{z}\right]"

    def covariance(w, h):
        return w.mean(lambda w, s: len(s) * h(w, s)) - w.mean(lambda _, s: len(s)) * w.mean(h)

    return latex, lambda w: (covariance(w, f), covariance(w, g))


def random_world(size, kind, random):
    units = range(1, size + 1)
    samples = [s for n in range(size + 1) for s in combinations(units, n)]
    if kind == "poisson":
        pi = {i: Fraction(random.randint(1, 30), 31) for i in units}
        weights = {s: prod(pi[i] if i in s else 1 - pi[i] for i in units) for s in samples}
    else:
        weights = {s: Fraction(random.randint(1, 99)) for s in samples}
    total = sum(weights.values())
    y = {i: Fraction(random.randint(-99, 99)) for i in units}
    return World(size, {s: w / total for s, w in weights.items()}, y)


@settings(max_examples=20)
@given(equations(), st.sampled_from(["any", "poisson"]))
def test_verdicts_agree_with_brute_force(equation, kind):
    latex, sides = equation
    result = exactmm.check(latex, design=kind, max_n=3)
    if case := result.counterexample:
        design = {s: Fraction(str(p)) for s, p in case.design.items()}
        y = {int(name.name[2:]): Fraction(str(value)) for name, value in case.values.items()}
        left, right = sides(World(case.N, design, y))
        assert sum(design.values()) == 1
        assert Fraction(str(case.left)) == left != right == Fraction(str(case.right))
    else:
        assert result.holds, result
        for size in (2, 5):
            left, right = sides(random_world(size, kind, Random(size)))
            assert left == right
