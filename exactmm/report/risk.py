"""What ``exactmm risk`` prints."""

import textwrap
from collections.abc import Sequence

import sympy
from flint import fmpq
from sympy import Expr
from sympy.printing.str import StrPrinter

from exactmm.report.layout import columns, counted, printable, some
from exactmm.sampling.bessel import Projection
from exactmm.sampling.numerals import brief, decimal, fraction, interval, readable
from exactmm.sampling.risk import Risk, WorstCase

MAX_FORMULA_LENGTH = 2_000
Matrix = Sequence[Sequence[fmpq]]


class _Printer(StrPrinter):  # type: ignore[misc]
    """SymPy's own spelling, for numbers of any length."""

    def _print_Rational(self, number: Expr) -> str:
        return fraction(number)

    _print_Integer = _print_Rational


def _spelt(formula: Expr) -> str:
    return str(_Printer().doprint(formula))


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
    }
    if projection is None:
        fields["blame"] = [
            {"ids": [ids[i - 1], ids[j - 1]], "term": fraction(term)}
            for (i, j), term in result.blame.items()
        ]
    else:
        fields["unbiased"] = result.unbiased
        fields["bias"] = _spelt(result.bias)
        fields["risk_polynomial"] = _spelt(result.polynomial)
        fields["bessel_gap"] = _spelt(projection.gap)
    if joint is not None:
        fields["joint"] = [list(map(fraction, row)) for row in joint]
    return fields


def risk_text(result: Risk, projection: Projection | None, joint: Matrix | None) -> str:
    worst, design, ids = result.worst_case, result.design, result.bounds.ids
    name = "T̂" if projection is None else "the estimator"
    facts = [
        ("lower bound D_π", readable(result.d_pi)),
        (f"worst case of {name}", _enclosure(worst)),
    ]
    if result.d_pi and worst.upper is not sympy.oo:
        facts.append(
            ("worst case / D_π", interval(worst.lower / result.d_pi, worst.upper / result.d_pi, 6))
        )
    if worst.y is not None:
        label = "reached at y =" if worst.is_exact else "its lower end is reached at y ="
        facts.append((label, some(map(brief, worst.y), len(ids))))
    facts.append(("π =", some(map(brief, design.scheme.pi), len(ids))))
    if projection is not None:
        gap = projection.gap
        facts.append(("Bessel gap", readable(gap) if gap.is_Rational else f"≈ {gap.evalf(10)}"))
    lines = [f"{design.scheme.name} on {counted(len(ids), 'unit')}", "", *columns(facts), ""]
    if not worst.is_exact:
        lines += ["The exact worst case is out of reach here; the interval is certified.", ""]
    lines += _difference_lines(result) if projection is None else _estimator_lines(result)
    if joint is not None:
        rows = [[unit, *map(brief, row)] for unit, row in zip(ids, joint, strict=True)]
        lines += ["", "Joint inclusion probabilities π_ij:", "", *columns([["", *ids], *rows])]
    return "\n".join(lines)


def _enclosure(worst: WorstCase) -> str:
    if worst.upper is sympy.oo:
        return f"at least {decimal(worst.lower, rounding='down')}; no upper bound was found"
    return interval(worst.lower, worst.upper) + (" (exact)" if worst.is_exact else "")


def _difference_lines(result: Risk) -> list[str]:
    if result.attained:
        return ["The bound is attained: T̂ is minimax among unbiased estimators for this design."]
    lines = ["The bound is not attained, by T̂ or any unbiased estimator: some Δ_ij is not 0."]
    if result.blame:
        ids, design = result.bounds.ids, result.design
        rows = [
            (f"{ids[i - 1]}, {ids[j - 1]}", brief(design.inclusion(i, j)), brief(term))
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
        text = printable(_spelt(formula)).replace("**", "^")
        if len(text) > MAX_FORMULA_LENGTH:
            text = text[:MAX_FORMULA_LENGTH].rpartition(" ")[0] + " … (--json has it all)"
        lines += textwrap.wrap(text, 88, initial_indent=f"  {label} = ", subsequent_indent=" " * 9)
    return lines
