"""What ``exactmm estimate`` prints."""

from exactmm.report.layout import columns, counted
from exactmm.sampling.estimation import Estimate
from exactmm.sampling.numerals import decimal, fraction, interval, readable, root_above


def estimate_json(result: Estimate) -> dict[str, object]:
    lower, upper = map(fraction, result.possible)
    return {
        "estimate": fraction(result.value),
        "d_pi": fraction(result.d_pi),
        "possible": {"lower": lower, "upper": upper},
        "is_possible": result.is_possible,
    }


def estimate_text(result: Estimate, units: int) -> str:
    facts = [
        ("estimate of the total", readable(result.value)),
        ("worst-case mean squared error D_π", readable(result.d_pi)),
        ("root mean squared error, at most", decimal(root_above(result.d_pi), 6, "up")),
        ("the total is certainly", interval(*result.possible)),
    ]
    lines = [
        f"Midpoint-differenced estimate from {result.sampled:,} of {counted(units, 'unit')}",
        "",
        *columns(facts),
        "",
        "The error bound holds for all outcomes within the bounds, if the units were drawn",
        "independently. For any other design, `exactmm risk` gives the worst case.",
    ]
    if not result.is_possible:
        lines += [
            "",
            "The estimate lies outside the possible range. Moving it to the nearer end would",
            "bring it closer to the total, but the estimator would no longer be unbiased.",
        ]
    return "\n".join(lines)
