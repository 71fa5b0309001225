"""From a problem to its certificate, in the format of docs/minimax.md."""

import json
from collections.abc import Callable, Mapping

import numpy as np
from flint import fmpq

from exactmm.minimax.cells import Cells
from exactmm.minimax.problem import Problem, characters, extend, members, restrict
from exactmm.minimax.solver import solve
from exactmm.minimax.witness import LowerWitness, UpperWitness

FORMAT = 1

_Polynomial = Mapping[int, fmpq]


def certify(problem: Problem, digits: int, report: Callable[[str], None]) -> str:
    """Solve the problem on its uncertain units, and state the result for all units."""
    units = problem.uncertain_units
    if units:
        cells = Cells(problem.reduced())
        upper, lower = solve(cells, digits, report)
        polynomials = _polynomials(cells, upper, units)
        bounds = lower.bound, upper.bound
    else:
        lower = LowerWitness(np.array([fmpq(1)]), np.array([fmpq()]), fmpq())
        polynomials, bounds = {}, (fmpq(), fmpq())
    return _layout(
        {
            "format": FORMAT,
            "radii": [str(radius) for radius in problem.radii],
            "d_pi": str(problem.d_pi),
            "worst_case": str(problem.worst_case),
            "minimax": {"lower": str(bounds[0]), "upper": str(bounds[1])},
        },
        {
            "design": [
                {"sample": _numbers(sample), "probability": str(p)}
                for sample, p in problem.design.items()
            ],
            "estimator": [_terms(problem, polynomials, sample) for sample in problem.design],
            "prior": _prior(problem, lower),
        },
    )


def _polynomials(cells: Cells, upper: UpperWitness, units: list[int]) -> Mapping[int, _Polynomial]:
    """The non-zero coefficients for each sample of the reduced problem."""
    polynomials: dict[int, dict[int, fmpq]] = {sample: {} for sample in cells.samples.tolist()}
    subsets = [extend(subset, units) for subset in cells.subsets.tolist()]
    places = zip(cells.samples[cells.owner].tolist(), cells.subset.tolist(), strict=True)
    for (sample, subset), coefficient in zip(places, upper.coefficients, strict=True):
        if coefficient:
            polynomials[sample][subsets[subset]] = coefficient
    return polynomials


def _terms(problem: Problem, polynomials: Mapping[int, _Polynomial], sample: int) -> list[object]:
    """A sample's polynomial. A unit that is always sampled enters with its own value."""
    units = problem.uncertain_units
    certain = {1 << i: problem.radii[i] for i in members(sample) if i not in units}
    terms = {**polynomials.get(restrict(sample, units), {}), **certain}
    order = sorted(terms, key=lambda subset: (subset.bit_count(), members(subset)))
    return [{"units": _numbers(a), "value": str(terms[a])} for a in order if terms[a]]


def _prior(problem: Problem, lower: LowerWitness) -> list[object]:
    """The prior on all vertices: symmetric under ε → −ε, and uniform over the other units."""
    units, half = problem.uncertain_units, len(lower.prior)
    vertices = np.arange(1 << problem.size)
    signs = characters(1 << np.arange(problem.size), vertices)
    share = fmpq(half, len(vertices))
    entries: list[object] = []
    for vertex, total in enumerate(np.array(problem.radii) @ signs):
        seen = restrict(vertex, units)
        place, flip = (seen, 1) if seen < half else (seen ^ (2 * half - 1), -1)
        mu = lower.prior[place] * share
        nu = mu * total + flip * lower.excess[place] * share
        if mu or nu:
            text = "".join("+" if sign > 0 else "-" for sign in signs[:, vertex])
            entries.append({"signs": text, "mu": str(mu), "nu": str(nu)})
    return entries


def _numbers(mask: int) -> list[int]:
    return [unit + 1 for unit in members(mask)]


def _layout(claims: Mapping[str, object], tables: Mapping[str, list[object]]) -> str:
    """JSON with the claims on top and one line for each row of a table."""
    fields = [f'"{name}": {json.dumps(value)}' for name, value in claims.items()]
    for name, rows in tables.items():
        lines = ",\n".join(f"    {json.dumps(row)}" for row in rows)
        fields.append(f'"{name}": [\n{lines}\n  ]')
    return "{\n  " + ",\n  ".join(fields) + "\n}\n"
