"""Theorem 3's minimax allocation π*_i = min(1, c r_i), with its multipliers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import sympy
from sympy import Expr, Rel

from exactmm.errors import InputError
from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds, as_bounds
from exactmm.sampling.design import Design, Sample, as_sample
from exactmm.sampling.draws import draw
from exactmm.sampling.kkt import KKT
from exactmm.sampling.rationals import Rationals, expression, holds, rational, to_sympy, whole
from exactmm.sampling.water_filling import water_fill


@dataclass(frozen=True, repr=False)
class Allocation:
    """What ``allocate`` returns: π*, the level ``c``, and the minimax risk V_n as ``value``.

    ``budget`` and ``caps`` are the multipliers λ and μ_i, checked against the KKT conditions.
    With symbols, the allocation is optimal wherever the inequalities in ``provided`` hold.
    """

    bounds: Bounds
    n: Expr
    pi: tuple[Expr, ...]
    c: Expr
    value: Expr
    provided: tuple[Rel, ...] = ()

    @property
    def certainty_units(self) -> Sample:
        return tuple(unit for unit, pi in enumerate(self.pi, 1) if pi == 1)

    @property
    def budget(self) -> Expr:
        return 1 / self.c**2

    @property
    def caps(self) -> tuple[Expr, ...]:
        pairs = zip(self.bounds.radii, self.pi, strict=True)
        return tuple(r**2 - self.budget if pi == 1 else sympy.S.Zero for r, pi in pairs)

    @property
    def design(self) -> Design:
        """Independent sampling with these probabilities, under which T̂ attains V_n."""
        return Design.poisson(self.pi)

    def draw(self, seed: int, design: str = "poisson") -> Sample:
        """The sample that ``exactmm allocate --draw SEED --design DESIGN`` takes."""
        pi = Rationals.of([rational(chance, "π") for chance in self.pi])
        return tuple((draw(pi, whole(seed, "the seed"), design).nonzero()[0] + 1).tolist())

    def __repr__(self) -> str:
        return f"<Allocation of n = {self.n} to {len(self.pi)} units>"

    def _repr_markdown_(self) -> str:
        facts = {"n": self.n, "V_n": self.value, "c": self.c, r"\lambda": self.budget}
        caption = ", ".join(f"${name} {display.equals(value)}$" for name, value in facts.items())
        if self.provided:
            caption += ", provided " + ", ".join(f"${display.latex(x)}$" for x in self.provided)
        rows = zip(self.bounds.ids, self.bounds.radii, self.pi, self.caps, strict=True)
        return display.table(caption, ["unit", "$r_i$", r"$\pi_i^*$", r"$\mu_i$"], rows)


def allocate(
    bounds: Bounds, n: object, *, certainty_units: Iterable[int] | None = None
) -> Allocation:
    """The inclusion probabilities with the least worst-case risk at the expected sample size n.

    Which units have π = 1 may depend on symbols. Then ``certainty_units`` chooses the case.

    >>> allocation = allocate(Bounds.from_radii([1, 2, 9]), 2)
    >>> allocation.pi, allocation.value, allocation.caps
    ((1/3, 2/3, 1), 4, (0, 0, 72))
    """
    bounds = as_bounds(bounds)
    size = expression(n, "the sample size")
    if certainty_units is not None:
        return _in_case(bounds, size, as_sample(certainty_units))
    if not (size.is_Rational and bounds.has_rational_radii):
        return _in_case(bounds, size, _evidently_certain(bounds, size))
    filling = water_fill(bounds.exact_radii, rational(size, "the sample size"))
    pi = tuple(map(to_sympy, filling.pi.values()))
    return Allocation(bounds, size, pi, to_sympy(filling.c), to_sympy(filling.value))


def _level(bounds: Bounds, n: Expr, certain: Sample) -> Expr:
    rest = sympy.Add(*(r for unit, r in enumerate(bounds.radii, 1) if unit not in certain))
    if rest == 0 or holds(n <= len(certain)):
        raise InputError(
            f"the sample size {n} is out of range with {len(certain)} certainty units: there must "
            "be a positive share of it, and an uncertain unit, left over"
        )
    return (n - len(certain)) / rest


def _evidently_certain(bounds: Bounds, n: Expr) -> Sample:
    certain: Sample = ()
    while True:
        c = _level(bounds, n, certain)
        capped = (i for i, r in enumerate(bounds.radii, 1) if holds(sympy.factor(c * r - 1) > 0))
        if (larger := as_sample({*certain, *capped})) == certain:
            return certain
        certain = larger


def _in_case(bounds: Bounds, n: Expr, certain: Sample) -> Allocation:
    for unit in certain:
        bounds.units.position(unit)
    c = _level(bounds, n, certain)
    pi = tuple(sympy.S.One if i in certain else c * r for i, r in enumerate(bounds.radii, 1))
    free = [r for unit, r in enumerate(bounds.radii, 1) if unit not in certain]
    value = sympy.Add(*free) / c - sympy.Add(*(r**2 for r in free))
    candidate = Allocation(bounds, n, pi, c, value)
    unmet = KKT(bounds, n).unmet(pi, candidate.budget, candidate.caps)
    if failed := [str(condition) for condition, rest in unmet.items() if rest is False]:
        raise InputError(
            f"the certainty units {display.unit_set(certain)} are not optimal: {failed[0]} fails"
        )
    return Allocation(bounds, n, pi, c, value, tuple(dict.fromkeys(unmet.values())))
