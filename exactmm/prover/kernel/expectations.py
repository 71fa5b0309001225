"""The mean of a monomial over the sample, the subsamples, or one vector of signs."""

from collections.abc import Callable

from exactmm.logic.sorts import Sort, sort_of
from exactmm.logic.terms import (
    SAMPLE,
    SUBSAMPLE,
    Drawn,
    Estimate,
    Expect,
    Indicator,
    Member,
    Multiply,
    Node,
    Sign,
    Term,
    Variable,
    Vector,
    included,
)
from exactmm.prover.kernel.designs import is_outcome
from exactmm.prover.kernel.polynomial import (
    Monomial,
    Polynomial,
    atom,
    constant,
    factors,
    monomial,
    product,
    single,
)
from exactmm.prover.kernel.quotients import Expand

Probability = Callable[[Sort, list[str], list[str]], Polynomial | None]
# A subsample, by the index of its group and by that of the draw, if any, whose own it is.
Subsample = frozenset[str | None]


def mean(variable: Variable, powers: Monomial, expand: Expand, chance: Probability) -> Polynomial:
    """What is fixed stands outside, and the mean of independent factors is their means' product."""
    random = frozenset(power for power in powers if variable in power[0].free)
    blocks: dict[frozenset[Subsample | None], Monomial] = {}
    for power in random:
        seen = _subsamples(power[0]) if variable == SUBSAMPLE else frozenset()
        blocks[seen] = blocks.get(seen, frozenset()) | {power}
    apart = all(len(seen) == 1 and None not in seen for seen in blocks)
    means = (_mean(variable, x, expand, chance) for x in (blocks.values() if apart else [random]))
    return single(powers - random) * product(means)


def _subsamples(node: Node) -> frozenset[Subsample | None]:
    """Those that it depends on. None stands for any that its free indices do not name."""
    match node:
        case _ if SUBSAMPLE not in node.free:
            return frozenset()
        case Drawn((draw, element)) if not is_outcome(node):
            return frozenset([frozenset([sort_of(element).group, draw])])
        case Member(element) | Drawn((_, element)):
            return frozenset([frozenset([sort_of(element).group])])
    inside = (each for child in node.children for each in _subsamples(child))
    return frozenset(each if each and each <= {*node.units} else None for each in inside)


def _mean(variable: Variable, powers: Monomial, expand: Expand, chance: Probability) -> Polynomial:
    events = [base.event if isinstance(base, Indicator) else base for base, _ in powers]
    members = [event.index for event in events if isinstance(event, Member)]
    members += [event.indices[1] for event in events if isinstance(event, Drawn)]
    if len(members) == len(powers):
        hits = [x.indices[1] for x in events if isinstance(x, Drawn) and is_outcome(x)]
        if (value := chance(sort_of(members[0]), members, hits)) is not None:
            return value
    if all(isinstance(base, Sign) for base, _ in powers):
        return constant(0)
    sources, body = _merged(variable, powers, expand)
    return body.apply(lambda integrand: atom(_mean_atom(sources, integrand)))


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
