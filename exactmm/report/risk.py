"""What ``exactmm risk`` prints."""

import textwrap
from collections.abc import Sequence
from functools import cache

import sympy
from flint import fmpq

from exactmm.report.designs import comparison, group_facts, group_fields, ratio
from exactmm.report.layout import MAX_LISTED, columns, counted, printable, some
from exactmm.sampling.bessel import Projection
from exactmm.sampling.notices import shortened
from exactmm.sampling.numerals import brief, decimal, fraction, readable
from exactmm.sampling.quotients import Enclosure
from exactmm.sampling.rationals import rational
from exactmm.sampling.risk import Risk, WorstCase

MAX_FORMULA_LENGTH = 2_000
Matrix = Sequence[Sequence[fmpq]]
Facts = list[tuple[str, str]]


def risk_json(
    result: Risk, projection: Projection | None, joint: Matrix | None
) -> dict[str, object]:
    worst, ids = result.worst_case, result.bounds.ids
    fields: dict[str, object] = {
        "d_pi": fraction(result.d_pi),
        "worst_case": {
            "lower": fraction(worst.lower),
            "upper": None if worst.upper is sympy.oo else fraction(worst.upper),
        },
        "attained": result.attained,
        "worst_y": None if worst.y is None else list(map(fraction, worst.y)),
        "pi": list(map(fraction, result.design.scheme.pi)),
        **group_fields(result.design.scheme),
    }
    if projection is None:
        fields["blame"] = [
            {"ids": [ids[i - 1], ids[j - 1]], "term": fraction(term)}
            for (i, j), term in result.blame.items()
        ]
    else:
        fields["unbiased"] = result.unbiased
        fields["bias"] = str(result.bias)
        fields["risk_polynomial"] = str(result.polynomial)
        fields["bessel_gap"] = str(projection.gap)
    if joint is not None:
        fields["joint"] = [list(map(fraction, row)) for row in joint]
    return fields


def risk_text(result: Risk, projection: Projection | None, joint: Matrix | None) -> str:
    design, ids, d_pi = result.design, result.bounds.ids, result.d_pi_sum.enclosure
    if projection is None:
        # D_π is left as an enclosure, since working it out on a large frame takes minutes.
        is_exact, signs = result.excess.enclosure.is_exact, result.excess.signs
        facts = _against_bound("T̂", d_pi, d_pi + result.excess.enclosure, is_exact)
        y = None if signs is None else result.bounds.vertex(signs[:MAX_LISTED])
    else:
        is_exact, y = result.worst_case.is_exact, result.worst_case.y
        facts = _peak_facts(d_pi, result.worst_case)
    facts = [*group_facts(design.scheme), *facts]
    if y is not None:
        label = "reached at y =" if is_exact else "its lower end is reached at y ="
        facts.append((label, some(map(brief, y), len(ids))))
    facts.append(("π =", some(map(brief, design.scheme.pi), len(ids))))
    if projection is not None:
        gap = projection.gap
        facts.append(("Bessel gap", readable(gap) if gap.is_Rational else f"≈ {gap.evalf(10)}"))
    lines = [f"{design.scheme.name} on {counted(len(ids), 'unit')}", "", *columns(facts), ""]
    if not is_exact:
        lines += ["The exact worst case is out of reach here; the interval is certified.", ""]
    lines += _difference_lines(result) if projection is None else _estimator_lines(result)
    if joint is not None:
        names, spelt = list(map(shortened, ids)), cache(brief)
        rows = [[name, *map(spelt, row)] for name, row in zip(names, joint, strict=True)]
        lines += ["", "Joint inclusion probabilities π_ij:", "", *columns([["", *names], *rows])]
    return "\n".join(lines)


def _against_bound(name: str, d_pi: Enclosure, worst: Enclosure, is_exact: bool) -> Facts:
    bound, shown = comparison(d_pi, worst)
    facts = [("lower bound D_π", bound), (f"worst case of {name}", shown + " (exact)" * is_exact)]
    return [*facts, ("worst case / D_π", ratio(worst, d_pi))] if d_pi.lower else facts


def _peak_facts(d_pi: Enclosure, worst: WorstCase) -> Facts:
    if worst.upper is sympy.oo:
        least = f"at least {decimal(worst.lower, rounding='down')}; no upper bound was found"
        return [("lower bound D_π", readable(d_pi.middle)), ("worst case of the estimator", least)]
    found = Enclosure(*(rational(end, "the worst case") for end in (worst.lower, worst.upper)))
    return _against_bound("the estimator", d_pi, found, found.is_exact)


def _difference_lines(result: Risk) -> list[str]:
    if result.attained:
        return ["The bound is attained: T̂ is minimax among unbiased estimators for this design."]
    lines = ["The bound is not attained, by T̂ or any unbiased estimator: some Δ_ij is not 0."]
    if result.blame:
        name, design = result.bounds.units.name, result.design
        rows = [
            (f"{name(i - 1)}, {name(j - 1)}", brief(design.inclusion(i, j)), brief(term))
            for (i, j), term in result.blame.items()
        ]
        header = ("pair", "π_ij", "2 Δ_ij r_i r_j / (π_i π_j)")
        lines += ["The pairs most to blame:", "", *columns([header, *rows])]
    return lines


def _estimator_lines(result: Risk) -> list[str]:
    if result.unbiased is None:
        verdict = "Whether the estimator is unbiased was not settled."
    elif not result.unbiased:
        verdict = "The estimator is biased, so the bound D_π does not apply to it."
    else:
        endings = {True: "attains the bound", False: "misses the bound", None: "may miss the bound"}
        verdict = f"The estimator is unbiased, and {endings[result.attained]}."
    lines = [verdict, "With z_i = y_i − m_i for the unit in row i:", ""]
    for label, formula in (("bias", result.bias), ("risk", result.polynomial)):
        text = printable(str(formula)).replace("**", "^")
        if len(text) > MAX_FORMULA_LENGTH:
            text = text[:MAX_FORMULA_LENGTH].rpartition(" ")[0] + " … (--json has it all)"
        lines += textwrap.wrap(text, 88, initial_indent=f"  {label} = ", subsequent_indent=" " * 9)
    return lines
