"""An estimator of the total: any function of the sample and the values observed in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import sympy
from sympy import Expr

from exactmm.errors import InputError
from exactmm.sampling import display
from exactmm.sampling.bounds import Bounds, as_bounds
from exactmm.sampling.design import Design, Sample, as_sample
from exactmm.sampling.estimation import never_sampled
from exactmm.sampling.per_unit import sized
from exactmm.sampling.rationals import expression

MAX_ESTIMATED_SAMPLES = 5_000


class Estimator:
    """An estimator from ``rule(sample, y)``, which may be nonlinear.

    ``sample`` is a sorted tuple of unit numbers, and ``y`` maps just those units to their values,
    so the rule cannot look at a unit that was not drawn. The values are SymPy numbers or symbols.

    >>> expansion = Estimator(lambda sample, y: 3 * sum(y.values()) / len(sample))
    >>> expansion({1: 4, 3: 1})
    15/2
    """

    def __init__(
        self, rule: Callable[[Sample, Mapping[int, Expr]], object], *, name: str = "an estimator"
    ) -> None:
        self._rule = rule
        self.name = name

    @classmethod
    def difference(cls, design: Design, bounds: Bounds) -> Estimator:
        """T̂ = Σ m_i + Σ_{i∈S} (y_i − m_i)/π_i: Horvitz–Thompson, differenced at the midpoints."""
        bounds = matched(design, bounds)

        def rule(sample: Sample, y: Mapping[int, Expr]) -> Expr:
            m, pi = bounds.midpoints, design.pi
            return sympy.Add(*m, *((y[i] - m[i - 1]) / pi[i - 1] for i in sample))

        return Estimator(rule, name="the midpoint-differenced estimator")

    @classmethod
    def from_table(cls, formulas: Mapping[Any, object], bounds: Bounds) -> Estimator:
        """The estimator with one expression in ``bounds.y`` for each sample."""
        bounds = as_bounds(bounds)
        table = {as_sample(s): expression(value, "an estimate") for s, value in formulas.items()}
        units = {symbol.name: unit for unit, symbol in enumerate(bounds.y, 1)}
        for sample, formula in table.items():
            for symbol in formula.free_symbols:
                if symbol.name in units and units[symbol.name] not in sample:
                    raise InputError(f"{symbol} is not observed in {display.unit_set(sample)}")

        def rule(sample: Sample, y: Mapping[int, Expr]) -> Expr:
            if sample not in table:
                raise InputError(f"the estimator has no formula for {display.unit_set(sample)}")
            symbols = table[sample].free_symbols
            return table[sample].xreplace({x: y[units[x.name]] for x in symbols if x.name in units})

        return Estimator(rule)

    @classmethod
    def from_latex(
        cls,
        formula: str,
        design: Design,
        bounds: Bounds,
        *,
        columns: Mapping[str, Iterable[object]] | None = None,
    ) -> Estimator:
        r"""The estimator that a formula in y_i, z_i, a_i, b_i, m_i, r_i and the design defines.

        ``columns`` gives any other letter a value for each unit.

        >>> formula = r"\sum_{i\in S} y_i/\pi_i"
        >>> Estimator.from_latex(formula, Design.srs(3, 2), Bounds([0] * 3, [9] * 3))({1: 4, 3: 1})
        15/2
        """
        from exactmm.sampling.formula import formula_table

        bounds = matched(design, bounds)
        require_enumerable(design)
        vectors = {
            x: [expression(value, x) for value in bounds.units.values(sized(values), f"one {x}")]
            for x, values in ({} if columns is None else columns).items()
        }
        return cls.from_table(formula_table(formula, design, bounds, vectors), bounds)

    def __call__(self, observed: Mapping[int, object]) -> Expr:
        """The estimate from the values of the sampled units, by unit number."""
        sample = as_sample(observed.keys())
        y = {unit: expression(observed[unit], "an outcome") for unit in sample}
        place = f"on the sample {display.unit_set(sample)}"
        try:
            value = self._rule(sample, y)
        except ZeroDivisionError:
            raise InputError(f"the estimator divides by zero {place}") from None
        except KeyError as error:
            raise InputError(f"the estimator looks up {error}, which is unknown {place}") from error
        except TypeError as error:
            if all(value.is_number for value in y.values()):
                raise
            raise InputError(
                f"the estimator does not take symbols {place} ({error}); write it with SymPy's "
                "Max, Min, Abs or Piecewise"
            ) from error
        if isinstance(value, Expr) and value.has(sympy.nan, sympy.zoo, sympy.I):
            raise InputError(
                f"the estimator is undefined {place} at y = {tuple(y.values())}: it divides by "
                "zero or takes the root of a negative number; define it on the whole box"
            )
        return expression(value, f"the estimate {place}")

    def __repr__(self) -> str:
        return f"<Estimator: {self.name}>"


def require_enumerable(design: Design) -> None:
    """Refuse a design with too many samples to run an estimator on each."""
    if design.scheme.sample_count(MAX_ESTIMATED_SAMPLES) > MAX_ESTIMATED_SAMPLES:
        raise InputError(
            "the design is too large to enumerate for an estimator of your own: it has more than "
            f"{MAX_ESTIMATED_SAMPLES:,} samples; use fewer units"
        )


def matched(design: Design, source: object, estimator: Estimator | None = None) -> Bounds:
    """The bounds, once they are for the design's units and it can draw each uncertain one."""
    if not isinstance(design, Design):
        raise InputError("expected a Design and then a Bounds")
    bounds = as_bounds(source)
    if not isinstance(estimator, Estimator | None):
        raise InputError("expected an Estimator; make one with Estimator(rule)")
    if design.units != len(bounds):
        raise InputError(f"the design has {design.units} units and the bounds have {len(bounds)}")
    for i in bounds.uncertain:
        if design.scheme.pi[i] == 0:
            raise never_sampled(bounds, i)
    return bounds
