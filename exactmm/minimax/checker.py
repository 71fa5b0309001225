"""Check an exactmm minimax certificate, with the standard library alone.

    python checker.py CERTIFICATE

exits with 0 if every claim follows, 1 if one does not, and 2 if the file is malformed. The format,
and why these checks suffice, are in docs/minimax.md.

A set of units is a bit mask. So is a vertex ε of the box: its bits are the units with ε_i = −1,
and ``vertex & sample`` is what a sample sees of it.
"""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from itertools import combinations
from math import lcm
from pathlib import Path
from typing import Any

MAX_BYTES = 128 * 2**20
MAX_UNITS = 12
MAX_DIGITS = 250_000

Table = Mapping[int, Fraction]
Ratio = tuple[int, int]  # a numerator and a positive denominator, not reduced


class Malformed(ValueError):
    """The file is not a certificate that this checker can read."""


class Rejected(ValueError):
    """A claim does not follow from the certificate's witnesses."""


@dataclass(frozen=True)
class Certificate:
    radii: list[Fraction]
    design: Table  # sample → p(s)
    d_pi: Fraction
    worst_case: Fraction
    lower: Fraction
    upper: Fraction
    estimator: Mapping[int, Table]  # sample → subset A → coefficient of Π_{i∈A} ε_i
    mu: Table
    nu: Table


def verify(text: str | bytes) -> Certificate:
    """The certificate in a JSON text, once all its claims are confirmed."""
    certificate = _read(text)
    linear = {1 << i: radius for i, radius in enumerate(certificate.radii)}
    values, scale = _evaluate(linear, sum(linear))
    total = {vertex: Fraction(value, scale) for vertex, value in values.items()}
    _check_unbiased(certificate, linear)
    _check_upper(certificate, total)
    _check_lower(certificate, total)
    _check_paper_bounds(certificate, linear)
    return certificate


def _check_unbiased(certificate: Certificate, linear: Table) -> None:
    """Σ_s p(s) d_s and F = Σ r_i ε_i are the same polynomial."""
    terms = {subset: [-radius] for subset, radius in linear.items()}
    for sample, p in certificate.design.items():
        for subset, coefficient in certificate.estimator[sample].items():
            terms.setdefault(subset, []).append(p * coefficient)
    for subset, column in terms.items():
        if _sum(column):
            raise Rejected(f"the estimator is biased in its term for the units {_units(subset)}")


def _check_upper(certificate: Certificate, total: Table) -> None:
    """Σ_s p(s) d_s(ε)² ≤ upper + F(ε)² at every vertex."""
    tables = []
    for sample, p in certificate.design.items():
        values, scale = _evaluate(certificate.estimator[sample], sample)
        below = p.denominator * scale**2
        tables.append((sample, {e: (p.numerator * d**2, below) for e, d in values.items()}))
    if not _at_most(tables, {vertex: certificate.upper + f**2 for vertex, f in total.items()}):
        raise Rejected("the estimator's risk exceeds the claimed upper bound at a vertex")


def _check_lower(certificate: Certificate, total: Table) -> None:
    """Σ_s p(s) Σ_e ν_s(e)²/μ_s(e) ≤ 2 Σ νF − Σ μF² − lower."""
    if min(certificate.mu.values(), default=0) < 0 or _sum(certificate.mu.values()) != 1:
        raise Rejected("the prior's values of mu are not a probability distribution")
    scale = _denominator([*certificate.mu.values(), *certificate.nu.values()])
    rows = [
        (v, int(mu * scale), int(certificate.nu[v] * scale)) for v, mu in certificate.mu.items()
    ]
    terms = []
    for sample, p in certificate.design.items():
        mu_s, nu_s = Counter[int](), Counter[int]()
        for vertex, mu, nu in rows:
            mu_s[vertex & sample] += mu
            nu_s[vertex & sample] += nu
        if any(nu_s[e] and not mu_s[e] for e in mu_s):
            raise Rejected(f"nu has mass where mu has none, as sample {_units(sample)} sees them")
        above, below = p.numerator, p.denominator * scale
        terms += [(above * nu_s[e] ** 2, below * mu_s[e]) for e in mu_s if mu_s[e]]
    gain = _sum((2 * nu - mu * total[vertex]) * total[vertex] for vertex, mu, nu in rows) / scale
    if not _at_most([(0, {0: term}) for term in terms], {0: gain - certificate.lower}):
        raise Rejected("the prior does not give the claimed lower bound")


def _check_paper_bounds(certificate: Certificate, linear: Table) -> None:
    """D_π is the constant term of T̂'s risk, Σ_ij r_i r_j (π_ij/(π_i π_j) − 1) ε_i ε_j."""
    radii = {i: radius for i, radius in linear.items() if radius}
    pairs = {i | j for i in radii for j in radii}
    pi = {a: _sum(p for s, p in certificate.design.items() if s & a == a) for a in pairs}
    # Unbiasedness, checked before, leaves no π_i = 0 where r_i > 0.
    risk = {0: _sum(r**2 * (1 / pi[i] - 1) for i, r in radii.items())}
    for i, j in combinations(radii, 2):
        risk[i | j] = 2 * radii[i] * radii[j] * (pi[i | j] / (pi[i] * pi[j]) - 1)
    if certificate.d_pi != risk[0]:
        raise Rejected("d_pi is not D_π for this design and these radii")
    values, scale = _evaluate(risk, sum(linear))
    if certificate.worst_case * scale != max(values.values()):
        raise Rejected("worst_case is not T̂'s worst case for this design and these radii")


def _at_most(tables: list[tuple[int, dict[int, Ratio]]], limits: Table) -> bool:
    """Whether Σ table[vertex & mask] ≤ limits[vertex] at each vertex, summing over (mask, table).

    Each term is rounded to a multiple of 1/scale. Rounding up can only overstate a sum and
    rounding down understate it. That settles all but near ties, for which the scale is a common
    denominator, so that nothing is rounded.
    """

    def holds(scale: int, up: bool) -> bool:
        sums = [0] * len(limits)
        for mask, table in tables:
            whole = {e: (n * scale + up * (d - 1)) // d for e, (n, d) in table.items()}
            sums = [partial + whole[vertex & mask] for vertex, partial in enumerate(sums)]
        return all(sums[vertex] <= limit * scale for vertex, limit in limits.items())

    fine = _denominator(limits.values()) << 64
    reduced = (Fraction(n, d) for _, table in tables for n, d in table.values())
    return holds(fine, up=True) or (holds(fine, up=False) and holds(_denominator(reduced), up=True))


def _evaluate(polynomial: Table, units: int) -> tuple[dict[int, int], int]:
    """Σ_A polynomial[A] Π_{i∈A} ε_i for all signs on ``units``, over one denominator."""
    scale = _denominator(polynomial.values())
    values = {a: int(polynomial.get(a, 0) * scale) for a in range(units + 1) if a & units == a}
    for bit in (1 << (unit - 1) for unit in _units(units)):
        for a in (a for a in values if a & bit):
            values[a ^ bit], values[a] = values[a ^ bit] + values[a], values[a ^ bit] - values[a]
    return values, scale


def _denominator(numbers: Iterable[Fraction]) -> int:
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = lcm(common, denominator)
        if 3 * common.bit_length() > 10 * MAX_DIGITS:
            raise Malformed(f"a common denominator is past the limit of {MAX_DIGITS:,} digits")
    return common


def _sum(numbers: Iterable[Fraction]) -> Fraction:
    terms = list(numbers)
    scale = _denominator(terms)
    return Fraction(sum(term.numerator * (scale // term.denominator) for term in terms), scale)


def _units(mask: int) -> list[int]:
    return [i + 1 for i in range(mask.bit_length()) if mask >> i & 1]


def _read(text: str | bytes) -> Certificate:
    try:
        data = json.loads(text, object_pairs_hook=lambda pairs: _unique(pairs, "an object", "key"))
    except (ValueError, RecursionError) as error:
        raise Malformed(f"is not valid JSON: {error}") from None
    if not isinstance(data, dict) or repr(data.get("format")) != "1":
        raise Malformed('is not a certificate with "format": 1; a later one needs a later checker')
    _, radii, design, d_pi, worst_case, claim, estimator, prior = _fields(
        data, "the certificate", "format radii design d_pi worst_case minimax estimator prior"
    )
    radii = [_number(radius, "radii") for radius in _list(radii, "radii")]
    if not 1 <= len(radii) <= MAX_UNITS or min(radii) < 0:
        raise Malformed(f"radii must list 1 to {MAX_UNITS} numbers, none negative")
    lower, upper = _fields(claim, "minimax", "lower upper")
    design = _read_design(design, len(radii))
    return Certificate(
        radii,
        design,
        _number(d_pi, "d_pi"),
        _number(worst_case, "worst_case"),
        _number(lower, "minimax.lower"),
        _number(upper, "minimax.upper"),
        _read_estimator(estimator, list(design), len(radii)),
        *_read_prior(prior, len(radii)),
    )


def _read_design(data: Any, size: int) -> Table:
    design = _read_sets(data, "design", "sample probability", size)
    if min(design.values(), default=0) <= 0 or _sum(design.values()) != 1:
        raise Malformed("the design's probabilities must be positive and sum to 1")
    return design


def _read_estimator(data: Any, samples: list[int], size: int) -> Mapping[int, Table]:
    if len(_list(data, "estimator")) != len(samples):
        raise Malformed("estimator must have one entry for each sample of the design")
    estimator = {}
    for index, sample in enumerate(samples):
        estimator[sample] = _read_sets(data[index], f"estimator[{index}]", "units value", size)
        if any(subset & ~sample for subset in estimator[sample]):
            raise Rejected(f"the estimator uses a unit outside its sample {_units(sample)}")
    return estimator


def _read_prior(data: Any, size: int) -> tuple[Table, Table]:
    mu, nu = [], {}
    for index, entry in enumerate(_list(data, "prior")):
        place = f"prior[{index}]"
        signs, mass, dual = _fields(entry, place, "signs mu nu")
        if not isinstance(signs, str) or len(signs) != size or set(signs) - {"+", "-"}:
            raise Malformed(f"{place}: signs must be a string of {size} characters, + or -")
        vertex = sum(1 << i for i, sign in enumerate(signs) if sign == "-")
        mu.append((vertex, _number(mass, place)))
        nu[vertex] = _number(dual, place)
    return _unique(mu, "prior", "vertex"), nu


def _read_sets(data: Any, name: str, fields: str, size: int) -> Table:
    """A list of objects, each with a set of units and a number."""
    pairs = []
    for index, entry in enumerate(_list(data, name)):
        place = f"{name}[{index}]"
        units, number = _fields(entry, place, fields)
        known = all(type(unit) is int and 1 <= unit <= size for unit in _list(units, place))
        if not known or len(set(units)) != len(units):
            raise Malformed(f"{place}: units must be distinct integers from 1 to {size}")
        pairs.append((sum(1 << (unit - 1) for unit in units), _number(number, place)))
    return _unique(pairs, name, "set of units")


def _unique(pairs: list[tuple[Any, Any]], place: str, what: str) -> dict[Any, Any]:
    if len(mapping := dict(pairs)) != len(pairs):
        raise Malformed(f"{place} has the same {what} twice")
    return mapping


def _fields(data: Any, place: str, names: str) -> list[Any]:
    if not isinstance(data, dict) or set(data) != set(names.split()):
        raise Malformed(
            f"{place} must be an object with just the fields {', '.join(names.split())}"
        )
    return [data[name] for name in names.split()]


def _list(data: Any, place: str) -> list[Any]:
    if not isinstance(data, list):
        raise Malformed(f"{place}: expected a list")
    return data


def _number(data: Any, place: str) -> Fraction:
    if not isinstance(data, str) or not re.fullmatch(r"-?[0-9]+(\.[0-9]+|/0*[1-9][0-9]*)?", data):
        raise Malformed(f'{place}: a number must be a string such as "7", "8.6" or "-21/2"')
    if any(len(part) > MAX_DIGITS for part in data.split("/")):
        raise Malformed(f"{place}: a number is past the limit of {MAX_DIGITS:,} digits")
    # Decimal reads any length exactly, where int stops at 4,300 digits.
    numerator, _, denominator = data.partition("/")
    return Fraction(Decimal(numerator)) / int(Decimal(denominator or 1))


def _show(number: Fraction) -> str:
    """A number exactly: as a decimal if it is one, else as a fraction."""
    numerator, denominator = Decimal(number.numerator), Decimal(number.denominator)
    quotient = Context(prec=120).divide(numerator, denominator)
    return f"{quotient:f}" if quotient == number else f"{numerator}/{denominator}"


def _describe(certificate: Certificate) -> str:
    """The problem and the confirmed bounds, for a reader to compare with what was promised."""
    lower, upper = _show(certificate.lower), _show(certificate.upper)
    minimax = f"exactly {lower}" if lower == upper else f"between {lower} and {upper}"
    lines = [
        f"Radii: {', '.join(map(_show, certificate.radii))}",
        "Design:",
        *(f"  {_units(sample)}  {_show(p)}" for sample, p in certificate.design.items()),
        f"Confirmed: the lower bound D_π is {_show(certificate.d_pi)}.",
        f"Confirmed: the worst case of T̂ is {_show(certificate.worst_case)}.",
        f"Confirmed: the minimax risk is {minimax}.",
    ]
    return "\n".join(lines)


def check_file(path: str) -> int:
    """Print what a certificate file establishes, and return the exit code."""
    try:
        with Path(path).open("rb") as stream:
            text = stream.read(MAX_BYTES + 1)
        if len(text) > MAX_BYTES:
            raise Malformed(f"is larger than the limit of {MAX_BYTES >> 20} MiB")
        certificate = verify(text)
    except Rejected as error:
        print(f"Rejected: {error}.")
        return 1
    except (Malformed, OSError) as error:
        cause = f"cannot be read: {error.strerror}" if isinstance(error, OSError) else error
        print(f"{path}: {cause}", file=sys.stderr)
        return 2
    print(_describe(certificate))
    return 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    if len(sys.argv) != 2:
        print("usage: python checker.py CERTIFICATE", file=sys.stderr)
        sys.exit(2)
    sys.exit(check_file(sys.argv[1]))
