"""The mean of a monomial over the sample, or over one vector of signs."""

from exactmm.logic.terms import (
    SAMPLE,
    Estimate,
    Expect,
    Inclusion,
    Indicator,
    Member,
    Multiply,
    Sign,
    Term,
    Variable,
    Vector,
    included,
)
from exactmm.prover.kernel.polynomial import (
    Monomial,
    Polynomial,
    atom,
    constant,
    factors,
    monomial,
    single,
    units,
)
from exactmm.prover.kernel.quotients import Expand


def is_random(variable: Variable) -> bool:
    return variable == SAMPLE or variable.kind == "signs"


def mean(variable: Variable, powers: Monomial, expand: Expand) -> Polynomial:
    random = frozenset(power for power in powers if variable in power[0].free)
    fixed = single(powers - random)
    if not random:
        return fixed
    if variable == SAMPLE and all(_is_membership(base) for base, _ in random):
        return fixed * expand(Inclusion(units(random)))
    if all(isinstance(base, Sign) for base, _ in random):
        return constant(0)
    sources, body = _merged(variable, random, expand)
    return fixed * body.apply(lambda integrand: atom(_mean_atom(sources, integrand)))


def _merged(
    variable: Variable, powers: Monomial, expand: Expand
) -> tuple[set[Variable], Polynomial]:
    """E[X·E'[Y]] = E E'[XY] if X is fixed under E'. The order of the means is immaterial."""
    means = [power for power in powers if isinstance(power[0], Expect)]
    if len(means) == 1 and means[0][1] == 1:
        sources, body = set(), means[0][0]
        while isinstance(body, Expect):
            sources.add(body.variable)
            body = body.body
        rest = powers - set(means)
        if not any(base.free & sources for base, _ in rest):
            return sources | {variable}, single(rest) * expand(body)
    return {variable}, single(powers)


def _mean_atom(sources: set[Variable], powers: Monomial) -> Term:
    """Locality: where unit i is not sampled, an estimate is blind to ε_i, whose mean is zero.

    So a factor ε_i may as well bring the factor I_i, if only estimates can cancel it.
    """
    if SAMPLE in sources and all(_is_local(base) for base, _ in powers):
        signs = [base for base, _ in powers if isinstance(base, Sign) and base.free & sources]
        powers = monomial((*powers, *((included(sign.index), 1) for sign in signs)))
    term: Term = Multiply(factors(powers))
    for source in sorted(sources):
        term = Expect(source, term)
    return term


def is_pointwise(vector: Vector) -> bool:
    """Whether each entry is a function of its own unit alone."""
    binds = any(hasattr(node, "variable") for node in vector.body.walk())
    return not vector.units and not binds


def _is_local(base: Term) -> bool:
    if isinstance(base, Estimate):
        return is_pointwise(base.outcomes)
    return isinstance(base, Sign) or _is_membership(base)


def _is_membership(base: Term) -> bool:
    return isinstance(base, Indicator) and isinstance(base.event, Member)
