"""Averages of powers of an estimator's error, multiplied out by python-flint where possible."""

from collections.abc import Sequence
from math import prod

import sympy
from flint import fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr, Symbol

from exactmm.errors import InputError
from exactmm.sampling.rationals import rational, to_sympy

MAX_TERMS = 50_000
MAX_DEGREE = 100
_TOO_LARGE = "the estimator's polynomial is too large; use fewer units or lower powers"


class _NotPolynomial(Exception):
    pass


def moment(errors: Sequence[tuple[Expr, Expr]], power: int, symbols: Sequence[Symbol]) -> Expr:
    """Σ p · error^power over the pairs (p, error), collected in the symbols if a polynomial."""
    mean = sympy.Add(*(chance * error**power for chance, error in errors))
    ring = fmpq_mpoly_ctx.get(("z", len(symbols)))
    try:
        terms = _multiplied_out(mean, ring, dict(zip(symbols, ring.gens(), strict=True))).terms()
        coefficients = [(powers, to_sympy(coefficient)) for powers, coefficient in terms]
    except _NotPolynomial:
        if not mean.is_polynomial(*symbols):
            return mean
        polynomials = (sympy.Poly(error, *symbols) ** power * chance for chance, error in errors)
        collected = sum(polynomials, sympy.Poly(0, *symbols))
        coefficients = [(powers, sympy.factor(c)) for powers, c in collected.terms()]
    return sympy.Add(
        *(
            sympy.Mul(c, *(z ** int(k) for z, k in zip(symbols, powers, strict=True) if k))
            for powers, c in coefficients
        )
    )


def _multiplied_out(node: Expr, ring: fmpq_mpoly_ctx, known: dict[Expr, fmpq_mpoly]) -> fmpq_mpoly:
    if node in known:
        return known[node]
    if node.is_Rational:
        return ring.constant(rational(node, "a coefficient"))
    if node.is_Add:
        result = sum((_multiplied_out(x, ring, known) for x in node.args), ring.constant(0))
    elif node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0):
        if node.is_Pow and node.exp > MAX_DEGREE:
            raise InputError(_TOO_LARGE)
        result = ring.constant(1)
        for factor in node.args if node.is_Mul else [node.base] * int(node.exp):
            polynomial = _multiplied_out(factor, ring, known)
            if prod(map(len, (result, polynomial))) > 200 * MAX_TERMS:
                raise InputError(_TOO_LARGE)
            result *= polynomial
    else:
        raise _NotPolynomial
    if len(result) > MAX_TERMS or result.total_degree() > MAX_DEGREE:
        raise InputError(_TOO_LARGE)
    return result
