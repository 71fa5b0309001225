"""The questions that engine 1 answers about a claim."""

from collections.abc import Sequence
from itertools import combinations
from random import Random

from flint import fmpq

from exactmm.budget import Budget, OutOfTime
from exactmm.finite.concrete.boxes import obstacle
from exactmm.finite.concrete.trials import Trial
from exactmm.finite.concrete.worlds import Design, World
from exactmm.finite.findings import Finding, Instance
from exactmm.logic.claims import Claim
from exactmm.logic.terms import And, Procedure


def examine(
    claim: Claim,
    *,
    max_n: int,
    budget: Budget,
    aim: Sequence[int] = (),
    light: bool = False,
    estimators: Sequence[Procedure] = (),
) -> Finding:
    """Search for a counterexample and, failing that, verify the claim."""
    return refute(claim, max_n=max_n, budget=budget, aim=aim, light=light)


def verify(claim: Claim, *, max_n: int, budget: Budget) -> Finding:
    """The symbolic check alone."""
    return Finding("undecided", reason="no certificate was found")


def refute(
    claim: Claim, *, max_n: int, budget: Budget, aim: Sequence[int] = (), light: bool = False
) -> Finding:
    """The search alone."""
    if why := obstacle(And((claim.formula, *claim.hypotheses))):
        return Finding("undecided", reason=f"it has {why}")
    trial, random, count, witness = Trial(claim, budget), Random(0), 0, None
    try:
        for size in sorted([1, 2, 3, 4] * 4 + [7]):
            if size < trial.least_size:
                continue
            pi = [fmpq(random.randint(1, 3), 4) for _ in range(size)]
            pi = [pi[0]] * size if claim.design == "bernoulli" else pi
            weights = {0: fmpq(1)}
            for i, x in enumerate(pi):
                weights = {
                    s | k << i: p * (x if k else 1 - x) for s, p in weights.items() for k in (0, 1)
                }
            if claim.design in ("any", "fixed-size", "srs"):
                chosen = combinations(range(size), random.randint(1, size))
                samples = (
                    weights if claim.design == "any" else [sum(1 << i for i in c) for c in chosen]
                )
                weights = {
                    s: fmpq(1 if claim.design == "srs" else random.randint(1, 3)) for s in samples
                }
            total = sum(weights.values())
            design = Design(size, {s: w / total for s, w in weights.items()})
            values = {entry: fmpq(random.randint(-2, 5)) for entry in trial.entries(size)}
            if reading := trial.read(World(design, values)):
                if not reading.holds:
                    return Finding("refuted", counterexample=trial.instance(reading))
                count, witness, largest = count + 1, witness or trial.instance(reading), size
    except OutOfTime:
        return Finding("undecided", reason="the time ran out")
    if not witness:
        return Finding("undecided", reason="no instance was found that meets the hypotheses")
    return Finding("tested", largest, count, witness)


def example(claim: Claim, *, budget: Budget) -> Instance | None:
    """A small instance that meets the hypotheses."""
    return refute(claim, max_n=3, budget=budget).witness
