"""Sums over samples."""

from functools import lru_cache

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
    Bracket,
    Infix,
    Letter,
    Scripted,
    Tree,
    Word,
    factors,
    product,
    relation,
    rewritten,
)
from exactmm.reading.builtin import sample_probability, size_of
from exactmm.reading.draws import with_draws_closed
from exactmm.reading.events import all_of, condition
from exactmm.reading.lists import listed, written_out
from exactmm.reading.names import (
    DESIGN_LETTER,
    SAMPLE_LABEL,
    bracket_in,
    is_index_letter,
    is_sample,
    name_of,
)
from exactmm.reading.operators import BigOperator, Row, big_operator, free_letters
from exactmm.reading.scope import Scope, Unsettled, quoted
from exactmm.reading.undefined import is_opaque

_NUMBERED = Scripted(SAMPLE_LABEL, Letter("i"), None)


def is_over_samples(operator: BigOperator, body: Row, scope: Scope) -> bool:
    r"""``\sum_s`` is over the sampled units, unless p(s) weighs its terms."""
    if operator.below is None:
        return _weighs_samples(body)
    if not is_sample(operator.below):
        first = next(iter(_parts(operator.below)), None)
        if _holds_units(operator.below) and _weighs_samples(body):
            return not any(map(is_index_letter, product(body).walk()))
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


def _holds_units(below: Tree) -> bool:
    """Whether it is k ∈ s, which over p(s) alone says that the sample holds k."""
    last = _parts(below)[-1]
    placed = isinstance(last, Infix) and last.operators == (r"\in",)
    return placed and [*map(is_sample, last.children)] == [False, True]


@lru_cache(maxsize=1 << 12)
def unnumbered(tree: Tree) -> Tree:
    """With s for s_i, where that is the i-th of all samples: i is the index of nothing else."""
    if not _is_used_as_set(tree):
        return tree
    bare = rewritten(tree, lambda x: SAMPLE_LABEL if x == _NUMBERED else None)
    staged = any(isinstance(x, Scripted) and is_sample(x.base) and not x.above for x in bare.walk())
    return tree if staged or Letter("i") in bare.walk() else bare


def _is_used_as_set(tree: Tree) -> bool:
    sets = (x.body for x in tree.walk() if isinstance(x, Bracket))
    ranges = (x for node in tree.walk() if (sign := big_operator(node)) and (x := sign.below))
    return _NUMBERED in (*sets, *(x for each in ranges for x in each.walk()))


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
    if below and _holds_units(below) and not is_sample(parts[0]):
        return parts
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
