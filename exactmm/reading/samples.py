"""Sums over samples."""

from exactmm.logic.terms import (
    ONE,
    SAMPLE,
    TRUE,
    ZERO,
    Apply,
    Constant,
    DesignClass,
    Expect,
    Indicator,
    Multiply,
    Relation,
    SampleProbability,
    SampleSum,
    Term,
)
from exactmm.notation.syntax import (
    Infix,
    Letter,
    Tree,
    Word,
    factors,
    product,
    relation,
)
from exactmm.reading.builtin import sample_probability, size_of
from exactmm.reading.draws import with_draws_closed
from exactmm.reading.events import all_of, condition
from exactmm.reading.lists import listed, written_out
from exactmm.reading.names import (
    DESIGN_LETTER,
    bracket_in,
    is_index_letter,
    is_sample,
    name_of,
)
from exactmm.reading.operators import BigOperator, Row, big_operator, free_letters
from exactmm.reading.scope import Scope, Unsettled, quoted
from exactmm.reading.undefined import is_opaque


def is_over_samples(operator: BigOperator, body: Row, scope: Scope) -> bool:
    r"""``\sum_s`` is over the sampled units, unless p(s) weighs its terms."""
    if operator.below is None:
        return _weighs_samples(body)
    if not is_sample(operator.below):
        first = next(iter(_parts(operator.below)), None)
        subject = first.operands[0] if isinstance(first, Infix) and first.level != "sum" else first
        return is_sample(subject) and not _is_set_of_pairs(operator.below)
    if _weighs_samples(body):
        return True
    if scope.probing or (big_operator(body[0]) is None and free_letters(body, scope)):
        return False
    random = SAMPLE in scope.aside().but(probing=True).term(product(body)).free
    unindexed = not free_letters(body, scope)
    return (
        random
        and unindexed
        and not scope.prefers(
            "∑_s with no p(s) is over the sampled units", "write ∑_{s∈𝒮} for a sum over samples"
        )
    )


def _is_set_of_pairs(below: Tree) -> bool:
    r"""``\sum_{s,\,k\ne l}`` names no condition on the sample."""
    first, *rest = _parts(below)
    return is_sample(first) and not any(is_sample(node) for part in rest for node in part.walk())


def _weighs_samples(body: Row) -> bool:
    """Whether p(s) occurs, and no later sum over samples claims it."""
    for position, factor in enumerate(body):
        inner = big_operator(factor)
        if inner and inner.below and position and is_sample(inner.below):
            return False
        name = name_of(factor)
        chance = name and getattr(name.base, "body", name.base) in (
            DESIGN_LETTER,
            Letter("P"),
            Word("Pr"),
        )
        bracket = bracket_in(body[position + 1]) if body[position + 1 :] else None
        if (
            chance
            and bracket
            and all(map(is_sample, getattr(bracket.body, "operands", (bracket.body,))))
        ):
            return True
        if not inner and any(_weighs_samples(factors(child)) for child in factor.children):
            return True
    return False


def over_samples(operator: BigOperator, body: Row, scope: Scope) -> Term:
    if operator.above is not None:
        raise Unsettled(f"a sum over samples up to {quoted(operator.above)} is not read")
    weight = sample_probability(scope)
    parts = written_out(_sample_conditions(operator.below))
    event = all_of(condition(part, scope) for part in parts if not is_sample(part))
    terms = _flattened(scope.term(product(body)))
    if weighted := weight in terms:
        terms.remove(weight)
    terms = [Indicator(event)] * (event != TRUE) + terms
    value = Multiply(tuple(terms)) if len(terms) > 1 else terms[0] if terms else ONE
    if is_opaque(value, scope):
        raise Unsettled("a sum over samples has a name in it that is not defined")
    value = with_draws_closed(value)
    if weighted:
        return Expect(SAMPLE, value)
    return _unweighted(value, scope)


def _parts(below: Tree) -> list[Tree]:
    sides = below.operands if isinstance(below, Infix) and below.level == "given" else (below,)
    return [part for side in sides for part in listed(side)]


def _sample_conditions(below: Tree | None) -> list[Tree]:
    parts = _parts(below) if below else []
    found: list[Tree] = []
    for part in parts:
        match part:
            case Infix("relation", (left, _), (r"\ni",)) if is_sample(left):
                found.append(part)
            case _ if (
                is_index_letter(part) and found and getattr(found[-1], "operators", ()) == (r"\ni",)
            ):
                found.append(relation(Letter("S"), r"\ni", part))
            case _ if not is_sample(part):
                found.append(part)
    return found


def _flattened(term: Term) -> list[Term]:
    if isinstance(term, Multiply):
        return [each for factor in term.factors for each in _flattened(factor)]
    return [term]


def _unweighted(value: Term, scope: Scope) -> Term:
    design = scope.vocabulary.design
    if SampleProbability() in value.walk() and not scope.vocabulary.has_fixed_size:
        return SampleSum(value)
    if not scope.vocabulary.has_fixed_size:
        if scope.prefers("a sum over samples is over all subsets of U", "weigh it with p(s)"):
            return SampleSum(value)
        return SampleSum(Indicator(Relation(SampleProbability(), ">", ZERO)) * value)
    if not scope.prefers("a sum over samples is over those of size n", "weigh it with p(s)"):
        return SampleSum(value)
    if design == DesignClass.SRS:
        return Apply("binomial", (Constant("N"), Constant("n"))) * Expect(SAMPLE, value)
    size = Relation(size_of(Letter("S"), scope), "=", Constant("n"))
    return SampleSum(Indicator(size) * value)
