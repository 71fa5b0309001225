"""Bessel's identity for a generic design and estimator, by expanding SymPy expressions."""

from itertools import product

import sympy


def holds(size: int, cross_factor: int = 2) -> bool:
    """E[(D − Σ t_i U_i)²] = E[D²] − 2 Σ t_i E[D U_i] + Σ t_i² π_i, with U_i = I_i ε_i."""
    t = sympy.symbols(f"t:{size}")
    left, right = [], []
    for sample in product((0, 1), repeat=size):
        p = sympy.Symbol(f"p{sample}")
        right += [t[i] ** 2 * p for i in range(size) if sample[i]]
        for signs in product((1, -1), repeat=size):
            seen = tuple(indicator * sign for indicator, sign in zip(sample, signs, strict=True))
            estimate, weight = sympy.Symbol(f"d{seen}"), p / 2**size
            projection = sum(t_i * u_i for t_i, u_i in zip(t, seen, strict=True))
            left.append(weight * (estimate - projection) ** 2)
            right.append(weight * estimate * (estimate - cross_factor * projection))
    return bool(sympy.expand(sympy.Add(*left) - sympy.Add(*right)) == 0)
