"""What ``exactmm estimate`` prints."""

import textwrap
from collections.abc import Iterator

from exactmm.report.designs import comparison, ends, group_facts, group_fields, never_together
from exactmm.report.layout import columns, counted, printable
from exactmm.sampling.estimation import SampleEstimate
from exactmm.sampling.numerals import decimal, fraction, root_above
from exactmm.sampling.quotients import Enclosure
from exactmm.sampling.variance import MAX_PAIRED_UNITS


def estimate_json(result: SampleEstimate) -> dict[str, object]:
    """A number too long to work out is given as the upper end of its entry in ``enclosures``."""
    numbers = {"estimate": result.value_sum.enclosure, "d_pi": result.d_pi_sum.enclosure}
    fields: dict[str, object] = {
        "possible": ends(Enclosure(*result.exact_possible)),
        "is_possible": result.is_possible,
    }
    if result.scheme and result.worst_enclosure:
        fields |= {"worst_case": ends(result.worst_enclosure), **group_fields(result.scheme)}
        if variance := result.variance_estimate:
            numbers["variance"] = variance.enclosure
        else:
            fields["variance"] = None
        fields["variance_form"] = variance and variance.form
    if inexact := {name: ends(x) for name, x in numbers.items() if not x.is_exact}:
        fields["enclosures"] = inexact
    return {name: fraction(number.upper) for name, number in numbers.items()} | fields


def estimate_text(result: SampleEstimate) -> str:
    value, possible = comparison(result.value_sum.enclosure, Enclosure(*result.exact_possible))
    facts = [
        ("estimate of the total", value),
        *_errors(result),
        ("the total is certainly", possible),
    ]
    title = f"Midpoint-differenced estimate from {result.sampled:,} of "
    title += counted(len(result.bounds), "unit")
    if result.scheme:
        facts = [("design", result.scheme.name), *group_facts(result.scheme), *facts]
    remarks = (textwrap.fill(printable(remark), 80) for remark in _remarks(result))
    return "\n\n".join([title, "\n".join(columns(facts)), *remarks])


def _errors(result: SampleEstimate) -> Iterator[tuple[str, str]]:
    d_pi = result.d_pi_sum.enclosure
    worst = result.worst_enclosure or d_pi
    bound, shown = comparison(d_pi, worst)
    if result.scheme:
        yield from [("lower bound D_π", bound), ("worst-case mean squared error", shown)]
    else:
        yield "worst-case mean squared error D_π", bound
    yield "root mean squared error, at most", decimal(root_above(worst.upper), 6, "up")
    if variance := result.variance_estimate:
        yield "estimated variance", f"{comparison(variance.enclosure)[0]} ({variance.form})"
        if variance.enclosure.middle >= 0:
            yield "standard error", decimal(root_above(variance.enclosure.middle), 6)


def _remarks(result: SampleEstimate) -> Iterator[str]:
    holds = "The error bound holds for all outcomes within the bounds, if the units were drawn"
    if not result.scheme:
        yield f"{holds} independently. For any other design, name it with --design."
    elif pair := result.never_together:
        yield f"{holds} by this design. But {never_together(pair, result.bounds)}."
    elif (variance := result.variance_estimate) is None:
        yield (
            f"{holds} by this design. Its variance is estimated only for samples of up to "
            f"{MAX_PAIRED_UNITS:,} units."
        )
    else:
        caveat = "here it is negative" if variance.enclosure.middle < 0 else "it is no bound"
        yield f"{holds} by this design. The estimated variance is unbiased, but {caveat}."
    if not result.is_possible:
        yield (
            "The estimate lies outside the possible range. Moving it to the nearer end would "
            "bring it closer to the total, but the estimator would no longer be unbiased."
        )
