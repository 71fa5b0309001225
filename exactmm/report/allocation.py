"""What ``exactmm allocate`` prints."""

from collections.abc import Sequence

from exactmm.report.layout import columns, counted, printable, some
from exactmm.sampling.numerals import brief, decimal, fraction, readable, root_above
from exactmm.sampling.water_filling import WaterFilling

MAX_TABLE_ROWS = 20


def allocation_json(
    filling: WaterFilling, ids: Sequence[str], sample: Sequence[int] | None, with_pi: bool
) -> dict[str, object]:
    fields: dict[str, object] = {
        "value": fraction(filling.value),
        "c": fraction(filling.c),
        "certainty_units": len(filling.certain),
        "equal_value": fraction(filling.equal_value),
    }
    if with_pi:
        fields["pi"] = list(map(fraction, filling.pi.values()))
    if sample is not None:
        fields["sample"] = [ids[i] for i in sample]
    return fields


def allocation_text(
    filling: WaterFilling, ids: Sequence[str], sample: Sequence[int] | None, output: str | None
) -> str:
    certain, known, equal = filling.certain, len(ids) - filling.uncertain_count, filling.equal_value
    saving = decimal(100 * (1 - filling.value / equal), 3, "down") if equal else "0"
    facts = [
        ("worst-case mean squared error V_n", readable(filling.value)),
        ("its root, at most", decimal(root_above(filling.value), 6, "up")),
        ("with equal probabilities", readable(equal)),
        ("saving", f"{saving}%"),
        ("c in π = min(1, c·r)", readable(filling.c)),
        (f"certainty units ({len(certain):,})", some((ids[i] for i in certain), len(certain))),
    ]
    if known:
        facts.append(("known outcomes, never sampled", f"{known:,}"))
    if sample is not None:
        facts.append((f"drawn ({len(sample):,})", some((ids[i] for i in sample), len(sample))))
    lines = [
        f"Minimax allocation of n = {brief(filling.n)} to {counted(len(ids), 'unit')}, "
        "each drawn independently",
        "",
        *columns(facts),
        "",
        "The KKT conditions hold exactly: no design of this expected size and no unbiased",
        "estimator has a smaller worst case.",
        "",
    ]
    if output is not None:
        added = "pi and pi_exact" if sample is None else "pi, pi_exact and sampled"
        return "\n".join([*lines, f"Wrote {printable(output)} with the columns {added}."])
    shown = range(min(len(ids), MAX_TABLE_ROWS))
    rows = [(ids[i], brief(filling.radii[i]), readable(filling.pi[i], 6)) for i in shown]
    lines += columns([("id", "radius", "π"), *rows])
    if len(ids) > len(rows):
        lines.append(f"  and {len(ids) - len(rows):,} more; -o FILE writes them all")
    return "\n".join(lines)
