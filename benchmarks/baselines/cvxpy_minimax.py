"""Print the minimax risk of drawing n of N units with radii 1, …, N, uncertified.

The direct formulation has an unknown for each sample and signs on it, and for each vertex one
equation of unbiasedness and one bound on the risk.
"""

import sys
from itertools import combinations, product

import cvxpy


def minimax_risk(size: int, n: int) -> float:
    samples = list(combinations(range(size), n))
    cells = {cell: k for k, cell in enumerate(product(samples, product((1, -1), repeat=n)))}
    estimates, worst = cvxpy.Variable(len(cells)), cvxpy.Variable()
    constraints = []
    for vertex in product((1, -1), repeat=size):
        total = sum(radius * sign for radius, sign in enumerate(vertex, 1))
        seen = estimates[[cells[s, tuple(vertex[i] for i in s)] for s in samples]]
        constraints.append(cvxpy.sum(seen) / len(samples) == total)
        constraints.append(cvxpy.sum_squares(seen) / len(samples) - total**2 <= worst)
    return float(cvxpy.Problem(cvxpy.Minimize(worst), constraints).solve(solver="CLARABEL"))


if __name__ == "__main__":
    print(minimax_risk(*map(int, sys.argv[1:])))
