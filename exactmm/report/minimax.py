"""The minimax risk of a design, for the terminal and as JSON fields."""

from collections.abc import Iterator, Mapping, Sequence

from sympy import Expr, Rational

from exactmm.minimax.risk import MinimaxRisk
from exactmm.sampling.design import Sample
from exactmm.sampling.display import unit_set
from exactmm.sampling.numerals import DIGITS, apart, brief, decimal, fraction, interval, readable

_MOST_CORNERS = 8
_MOST_TERMS = 48
_LONGEST_FRACTION = 50
_NEGLIGIBLE = Rational(1, 10**6)


def minimax_fields(result: MinimaxRisk) -> dict[str, object]:
    ids = result.bounds.ids
    return {
        "d_pi": fraction(result.d_pi),
        "worst_case": fraction(result.worst_case),
        "minimax": {"lower": fraction(result.lower), "upper": fraction(result.upper)},
        "estimator": [
            {
                "sample": [ids[i - 1] for i in sample],
                "terms": [
                    {"units": [ids[i - 1] for i in subset], "value": fraction(value)}
                    for subset, value in terms.items()
                ],
            }
            for sample, terms in result.coefficients.items()
        ],
        "prior": [
            {"y": [fraction(value) for value in corner], "probability": fraction(mass)}
            for corner, mass in result.prior.items()
        ],
    }


def minimax_text(result: MinimaxRisk, digits: int, groups: Sequence[tuple[str, str]]) -> str:
    listed = [f"{label.capitalize():<18} {sizes}" for label, sizes in groups]
    parts = [*listed, *_comparison(result, digits)], _estimator(result), _prior(result)
    return "\n\n".join("\n".join(lines) for lines in parts)


def _comparison(result: MinimaxRisk, digits: int) -> Iterator[str]:
    value = interval(result.lower, result.upper, digits + 2)
    bound, worst = apart(result.d_pi, result.worst_case, spell=readable, least=DIGITS)
    yield f"Lower bound D_π    {bound}"
    yield f"Minimax risk       {_exactly(result.upper) if result.is_exact else value}"
    yield f"Worst case of T̂    {worst}"
    yield ""
    if result.worst_case == result.d_pi:
        yield "T̂ attains the bound, so it is minimax."
        return
    cost = _percent(result.lower / result.d_pi - 1, result.upper / result.d_pi - 1)
    yield f"The best unbiased estimator misses the bound by {cost}."
    if result.lower == result.worst_case:
        yield "T̂ is minimax."
    else:
        loss = _percent(result.worst_case / result.upper - 1, result.worst_case / result.lower - 1)
        yield f"The worst case of T̂ exceeds the minimax risk by {loss}."


def _exactly(value: Expr) -> str:
    text, whole = readable(value), fraction(value)
    if not text.startswith("≈"):
        return f"exactly {text}"
    shown = whole if len(whole) <= _LONGEST_FRACTION else "the fraction that --json gives,"
    return f"exactly {shown} {text}"


def _percent(least: Expr, most: Expr) -> str:
    low, high = decimal(100 * least, 3), decimal(100 * most, 3)
    return f"about {low}%" if low == high else f"at most {decimal(100 * most, 3, 'up')}%"


def _estimator(result: MinimaxRisk) -> Iterator[str]:
    if sum(len(terms) or 1 for terms in result.coefficients.values()) > _MOST_TERMS:
        yield "The estimator is too long to print; --json gives its coefficients."
        return
    yield "Estimator on each sample, with z_i = y_i − m_i and the units numbered in frame order:"
    constant = sum(result.bounds.midpoints)
    width = max(len(unit_set(sample)) for sample in result.coefficients)
    for sample, terms in result.coefficients.items():
        yield f"  {unit_set(sample):<{width}}  {_polynomial({(): constant, **terms})}"


def _polynomial(terms: Mapping[Sample, Expr]) -> str:
    text = ""
    for subset, value in terms.items():
        if value:
            size = "" if subset and abs(value) == 1 else brief(abs(value)).replace("≈ ", "≈")
            factors = filter(None, [size, *(f"z_{i}" for i in subset)])
            text += f" {'+' if value > 0 else '−'} {' '.join(factors)}"
    return text.removeprefix(" + ").strip() or "0"


def _prior(result: MinimaxRisk) -> Iterator[str]:
    yield "Least favourable prior, on the corners y of the box:"
    shown = [pair for pair in result.prior.items() if pair[1] > _NEGLIGIBLE][:_MOST_CORNERS]
    rows = [(brief(mass), f"({', '.join(map(brief, corner))})") for corner, mass in shown]
    if others := len(result.prior) - len(shown):
        rest = 1 - sum(mass for _, mass in shown)
        mass = "< 0.000001" if rest < _NEGLIGIBLE else brief(rest)
        rows.append((mass, f"{others:,} other corners together"))
    width = max(len(mass) for mass, _ in rows)
    yield from (f"  {mass:<{width}}  {corner}" for mass, corner in rows)
