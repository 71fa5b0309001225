"""The design problem of Theorem 3, min Σ r_i²/π_i over Σ π_i ≤ n and 0 < π_i ≤ 1, as a system."""

from __future__ import annotations

import sympy
from sympy import Eq, Expr, Ge, Gt, Le, Rel, Symbol

from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds, as_bounds, unit_symbols
from exactmm.sampling.per_unit import sized
from exactmm.sampling.rationals import expression


class KKT:
    """The Karush–Kuhn–Tucker conditions, in the symbols ``pi``, ``budget`` (λ) and ``caps`` (μ_i).

    The problem is convex, so a point that meets them is optimal. A known outcome is never sampled,
    and has no condition but π_i = 0.

    >>> system = KKT(Bounds.from_radii([1, 3]), 1)
    >>> system.stationarity[1]
    Eq(lambda + mu_2 - 9/pi_2**2, 0)
    >>> system.unmet([0.25, 0.75], 16, [0, 0]), system.unmet([0.5, 0.5], 4, [0, 32])
    ({}, {Eq(mu_2*(1 - pi_2), 0): False})
    """

    def __init__(self, bounds: Bounds, n: object) -> None:
        bounds = as_bounds(bounds)
        self._units = bounds.units
        self.pi, self.caps = unit_symbols("pi", len(bounds)), unit_symbols("mu", len(bounds))
        self.budget = Symbol("lambda", real=True)
        every = list(zip(bounds.radii, self.pi, self.caps, strict=True))
        units = [(r, pi, mu) for r, pi, mu in every if r != 0]
        size, used = expression(n, "the sample size"), sympy.Add(*self.pi)
        self.objective = sympy.Add(*(r**2 / pi for r, pi, _ in units))
        self.lagrangian = sympy.Add(
            self.objective, self.budget * (used - size), *(mu * (pi - 1) for _, pi, mu in units)
        )
        self.stationarity = tuple(
            Eq(self.budget + mu - r**2 / pi**2, 0, evaluate=False) for r, pi, mu in units
        )
        self.feasibility = (
            Le(used, size),
            Ge(self.budget, 0),
            *(x for _, pi, mu in units for x in (Gt(pi, 0), Le(pi, 1), Ge(mu, 0))),
            *(Eq(pi, 0) for r, pi, _ in every if r == 0),
        )
        self.slackness = (
            Eq(self.budget * (size - used), 0, evaluate=False),
            *(Eq(mu * (1 - pi), 0, evaluate=False) for _, pi, mu in units),
        )

    def unmet(self, pi: object, budget: object, caps: object) -> dict[Rel, Rel | bool]:
        """The conditions that are not known to hold at a point; none if it is optimal.

        Each maps to False, or to what it asks of the symbols that remain.
        """
        chances = self._units.values(sized(pi), "a probability")
        multipliers = self._units.values(sized(caps), "a multiplier")
        values = (expression(x, "a value") for x in (*chances, budget, *multipliers))
        point = dict(zip((*self.pi, self.budget, *self.caps), values, strict=True))
        unmet: dict[Rel, Rel | bool] = {}
        for condition in (*self.stationarity, *self.feasibility, *self.slackness):
            gap: Expr = sympy.factor((condition.lhs - condition.rhs).xreplace(point))
            verdict = sympy.false if gap.has(sympy.zoo, sympy.nan) else type(condition)(gap, 0)
            if verdict is not sympy.true:
                unmet[condition] = False if verdict is sympy.false else verdict
        return unmet

    def __repr__(self) -> str:
        return f"<KKT conditions on {len(self.pi)} units>"

    def _repr_latex_(self) -> str:
        groups = {
            "minimise": [self.objective],
            "stationarity": self.stationarity,
            "feasibility": self.feasibility,
            "slackness": self.slackness,
        }
        rows = []
        for name, formulas in groups.items():
            texts = [display.latex(formula) for formula in formulas[: display.MAX_ROWS]]
            texts += [r"\ldots"] * (len(formulas) > len(texts))
            for start in range(0, len(texts), 3):
                label = "" if start else rf"\text{{{name}}}\quad"
                rows.append((label, r",\quad ".join(texts[start : start + 3])))
        return display.equations(rows)
