"""What a mean is taken over: the label of its operator, and what it is conditioned on."""

import re
from dataclasses import dataclass, replace
from itertools import takewhile

from exactmm.logic.settings import DesignClass
from exactmm.logic.sorts import UNITS, sort_of
from exactmm.logic.terms import (
    ONE,
    SAMPLE,
    SUBSAMPLE,
    TRUE,
    ZERO,
    Expect,
    Formula,
    Indicator,
    Member,
    Position,
    Relation,
    Sum,
    Term,
    Variable,
)
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Mark,
    Numeral,
    Scripted,
    Styled,
    Tree,
    factors,
    members,
    product,
    rewritten,
)
from exactmm.reading.builtin import is_event
from exactmm.reading.draws import draw_of, with_draws_closed
from exactmm.reading.events import all_of, negated
from exactmm.reading.names import Labels, Name, is_sample, labels, name_of
from exactmm.reading.scope import Scope, Unsettled, quoted
from exactmm.reading.sets import ALL_ELEMENTS, domain_named
from exactmm.reading.undefined import is_opaque
from exactmm.reading.vectors import vector

# Subscripts that name a model, a stage, a phase or a resampling, and so not the design.
_OTHER_CHANCE = frozenset(
    r"\xi \zeta \theta m M model mod I II q r R a b * mp pm \xip p\xi pq".split()  # noqa: SIM905
)
_STAGES = dict.fromkeys(("1", "I", "p1", "pI", "s1", "sI"), SAMPLE)
_STAGES |= dict.fromkeys(("2", "II", "p2", "pII", "s2", "pi"), SUBSAMPLE)
_POPULATIONS = frozenset(Styled(r"\mathcal", Letter(letter)) for letter in "FOY")


@dataclass(frozen=True)
class Averaging:
    """With ``named`` empty, a mean is over everything random but what is ``held``.

    It is conditional on the event ``given``, and on the values of the indicators and counts in
    ``known``.
    """

    named: frozenset[Variable] = frozenset()
    held: frozenset[Variable] = frozenset()
    given: Formula = TRUE
    known: tuple[Term, ...] = ()

    def mean(self, body: Term) -> Term:
        if self.given == TRUE:
            return self._average(body)
        weight = Indicator(self.given)
        return self._average(weight * body) / self._average(weight)

    def _average(self, body: Term) -> Term:
        body = with_draws_closed(body)
        over = (self.named or random_in(body) or {SAMPLE}) - self.held
        for variable in sorted(over, key=lambda each: (each != SUBSAMPLE, each)):
            body = Expect(variable, body)
        return body

    def cases(self, scope: Scope) -> list[tuple[Term, "Averaging", str | None]]:
        """For each value of the first thing known: its indicator, the rest, and what numbers it."""
        first, rest = self.known[0], replace(self, known=self.known[1:])

        def on(event: Formula) -> Averaging:
            return replace(rest, given=all_of([self.given, event]))

        if isinstance(first, Indicator):
            return [(first, on(first.event), None), (ONE - first, on(negated(first.event)), None)]
        index = scope.binding_index("v" + "'" * len(self.known))[1]
        none, some = Relation(first, "=", ZERO), Relation(first, "=", Position(index))
        return [(Indicator(none), on(none), None), (Indicator(some), on(some), index)]


def random_in(term: Term) -> frozenset[Variable]:
    term = with_draws_closed(term)
    return frozenset(each for each in term.free if each.kind in ("sample", "signs"))


def spelling(below: Labels) -> str:
    """The letters and digits of a label, without the argument of a p_I(·)."""
    own = takewhile(lambda label: label != Mark("("), below)
    return "".join(getattr(x, "name", None) or getattr(x, "digits", "") for x in own)


def is_other_chance(below: Labels, scope: Scope) -> bool:
    text = spelling(below)
    if scope.vocabulary.layout.name == "two-stage" and text in _STAGES:
        return False
    replaced = re.search("(?i)wr$|^(pps|hh|aasc|sir)$", text) and not scope.vocabulary.is_replaced
    phase = re.fullmatch(r"p?\d(?!s).{0,2}|p(I|II|i)", text)
    return text in _OTHER_CHANCE or bool(replaced or phase)


def labelled(head: Tree, scope: Scope) -> Averaging:
    """What the subscript of an operator says that it averages over."""
    below = labels(head.below) if isinstance(head, Scripted) else ()
    priors, signs = dict(scope.vocabulary.priors), scope.vocabulary.signs
    sources = [label for label in below if Name(label) in signs or Name(label) in priors]
    found = {x for label in sources for x in signs_in(priors.get(Name(label), label), scope)}
    if rest := tuple(label for label in below if label not in sources):
        if is_other_chance(below, scope) or {Letter(r"\varepsilon"), Letter(r"\epsilon")} & {*rest}:
            cause = "is taken over a model, a phase, other draws or undeclared signs"
            raise Unsettled(f"{quoted(head)} {cause}; only the design is known")
        if stage := _STAGES.get(spelling(rest)):
            return Averaging(frozenset({*found, stage}))
        if len(spelling(rest)) > 1 and not is_sample(rest[-2 if rest[1:] else 0]):
            scope.notes.labels[spelling(rest).upper()] = None
        within = scope.vocabulary.layout.within not in (None, DesignClass.ALL)
        found |= {SAMPLE, SUBSAMPLE} if within else {SAMPLE}
    return Averaging(frozenset(found))


def signs_in(tree: Tree, scope: Scope) -> frozenset[Variable]:
    return random_in(vector(tree, scope.aside()).body) - {SAMPLE}


def is_the_sample(tree: Tree) -> bool:
    if isinstance(tree, Infix) and tree.operators == ("=",):
        return all(map(is_sample, tree.operands))
    return is_sample(tree)


def conditioned(chance: Averaging, given: Tree, scope: Scope) -> Averaging:
    parts = members(given)
    events = [x for x in parts if isinstance(x, Infix) and is_event(x) and not is_the_sample(x)]
    bare = [x for x in parts if x not in events]
    if is_event(given) and not is_the_sample(given) and all(map(scope.is_index, bare)):
        return replace(chance, given=scope.event(given))
    chance = replace(chance, given=all_of([chance.given, *map(scope.event, events)]))
    for part in bare:
        domain = domain_named(Letter("S") if is_the_sample(part) else part, scope)
        if part == Letter("I") or (domain and domain.sampled and domain.sort == UNITS):
            chance = replace(chance, held=chance.held | {SAMPLE})
        elif domain and domain.sampled and domain.sort == ALL_ELEMENTS:
            chance = replace(chance, held=chance.held | {SAMPLE, SUBSAMPLE})
        else:
            for each in _entries(part):
                chance = _knowing(chance, each, scope)
    return chance


def _entries(part: Tree) -> list[Tree]:
    r"""What a vector or a set such as ``\{Y_i(1), Y_i(0)\}_{i=1}^n`` is made of."""
    match part:
        case Scripted(Bracket(r"\{" | "(", body), Infix()) | Bracket(r"\{" | "(", body):
            return [x for each in members(body) for x in _entries(each)]
    return [rewritten(part, lambda x: x.body if _is_bold(x) else None)]  # type: ignore[attr-defined]


def _is_bold(tree: Tree) -> bool:
    return isinstance(tree, Styled) and tree.command == r"\mathbf"


def _knowing(chance: Averaging, part: Tree, scope: Scope) -> Averaging:
    first, *rest = factors(part)
    name = name_of(first)
    if name and name.base in _POPULATIONS:
        scope.convention(f"{quoted(part)} is read as the finite population, which is fixed")
        return chance
    if name and len(rest) == 1 and isinstance(rest[0], Bracket) and isinstance(name.base, Letter):
        arm = rest[0].body
        if isinstance(arm, Numeral) or quoted(arm) in tuple("wzdt"):
            scope.convention("the potential outcomes are fixed, so to know them changes nothing")
            return chance
    whole = name is not None and not name.below and not rest
    value = vector(part, scope).body if whole else scope.term(product((first, *rest)))
    if is_opaque(value, scope) or any(map(draw_of, value.units)):
        raise Unsettled(f"conditioning on {quoted(part)} is not read; condition on an event")
    if isinstance(value, Indicator):
        if whole and isinstance(value.event, Member):
            return replace(chance, held=chance.held | random_in(value))
        return replace(chance, known=(*chance.known, value))
    if not random_in(value) or (whole and SAMPLE not in value.free and value.units):
        return replace(chance, held=chance.held | random_in(value))
    if _is_count(value):
        return replace(chance, known=(*chance.known, value))
    raise Unsettled(f"conditioning on {quoted(part)} is not read; condition on an event")


def _is_count(term: Term) -> bool:
    """Whether it counts units, and so is one of 0, …, N."""
    match term:
        case Sum(variable, _, Indicator()):
            return sort_of(variable.name) == UNITS
    return False
