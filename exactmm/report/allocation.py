"""What ``exactmm allocate`` prints."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from exactmm.report.designs import comparison, ends, ratio
from exactmm.report.layout import columns, counted, printable, some
from exactmm.sampling.notices import shortened
from exactmm.sampling.numerals import brief, decimal, fraction, readable, root_above
from exactmm.sampling.quotients import Enclosure
from exactmm.sampling.water_filling import WaterFilling

MAX_TABLE_ROWS = 20

_MANNERS = {
    "poisson": "each drawn independently",
    "sampford": "drawn by Sampford's design",
    "systematic": "drawn systematically in frame order",
}


@dataclass(frozen=True)
class Plan:
    """An allocation with its design. ``is_measurable`` says that every π_ij is positive."""

    filling: WaterFilling
    ids: Sequence[str]
    design: str
    worst_case: Enclosure
    is_measurable: bool
    sample: Sequence[int] | None


def allocation_json(plan: Plan, with_pi: bool) -> dict[str, object]:
    filling = plan.filling
    fields: dict[str, object] = {
        "value": fraction(filling.value),
        "c": fraction(filling.c),
        "certainty_units": len(filling.certain),
        "equal_value": fraction(filling.equal_value),
        "design": plan.design,
        "worst_case": ends(plan.worst_case),
    }
    if with_pi:
        fields["pi"] = list(map(fraction, filling.pi.values()))
    if plan.sample is not None:
        fields["sample"] = [plan.ids[i] for i in plan.sample]
    return fields


def allocation_text(plan: Plan, output: str | None) -> str:
    filling, ids = plan.filling, plan.ids
    lines = [
        f"Minimax allocation of n = {brief(filling.n)} to {counted(len(ids), 'unit')}, "
        + _MANNERS[plan.design],
        "",
        *columns(_facts(plan)),
        "",
        *textwrap.wrap(_meaning(plan), 80),
        "",
    ]
    if output is not None:
        added = "pi and pi_exact" if plan.sample is None else "pi, pi_exact and sampled"
        return "\n".join([*lines, f"Wrote {printable(output)} with the columns {added}."])
    shown = range(min(len(ids), MAX_TABLE_ROWS))
    rows = [(shortened(ids[i]), brief(filling.radii[i]), readable(filling.pi[i], 6)) for i in shown]
    lines += columns([("id", "radius", "π"), *rows])
    if len(ids) > len(rows):
        lines.append(f"  and {len(ids) - len(rows):,} more; -o FILE writes them all")
    return "\n".join(lines)


def _facts(plan: Plan) -> list[tuple[str, str]]:
    def named(label: str, positions: Sequence[int]) -> tuple[str, str]:
        names = (shortened(plan.ids[i]) for i in positions)
        return f"{label} ({len(positions):,})", some(names, len(positions))

    filling, equal = plan.filling, plan.filling.equal_value
    best = Enclosure.of(filling.value)
    value, worst, with_equal = comparison(best, plan.worst_case, Enclosure.of(equal))
    facts = [
        ("worst-case mean squared error V_n", value),
        ("its root, at most", decimal(root_above(filling.value), 6, "up")),
        ("with equal probabilities", with_equal),
        ("saving", f"{decimal(100 * (1 - filling.value / equal), 3, 'down') if equal else 0}%"),
        ("c in π = min(1, c·r)", readable(filling.c)),
        named("certainty units", filling.certain.tolist()),
    ]
    if plan.design != "poisson":
        facts[2:2] = [("worst case under this design", worst)]
        facts[3:3] = [("worst case / V_n", ratio(plan.worst_case, best))] if filling.value else []
    if known := len(plan.ids) - filling.uncertain_count:
        facts.append(("known outcomes, never sampled", f"{known:,}"))
    return facts if plan.sample is None else [*facts, named("drawn", plan.sample)]


def _meaning(plan: Plan) -> str:
    text = "The KKT conditions hold exactly: no design of this expected size and no unbiased "
    if plan.design == "poisson":
        return text + "estimator has a smaller worst case."
    text += (
        "estimator has a worst case below V_n. Independent draws attain V_n; what this design adds "
        f"is the price of a fixed size. Pass --design {plan.design} to `exactmm estimate` too."
    )
    return text + " Some π_ij is 0, so the variance cannot be estimated." * (not plan.is_measurable)
