"""The symbols that need no definition: sizes, inclusion indicators and probabilities."""

from exactmm.logic.settings import DesignClass
from exactmm.logic.sorts import UNITS, sort_of
from exactmm.logic.terms import (
    ONE,
    TRUE,
    Chance,
    Constant,
    Inclusion,
    Indicator,
    Member,
    Multiply,
    SampleProbability,
    Sum,
    Term,
    conjuncts,
    unit,
)
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Numeral,
    Prose,
    Scripted,
    Styled,
    Tree,
    members,
)
from exactmm.reading.events import in_set
from exactmm.reading.names import (
    DESIGN_LETTER,
    PI,
    POPULATION_SIZE,
    SAMPLE_SIZE,
    UNITY,
    Labels,
    Name,
    bracket_in,
    is_sample,
    unbracketed,
)
from exactmm.reading.scope import Scope, Unsettled
from exactmm.reading.sets import domain_named, in_sample, size

DELTA, INDICATOR = Letter(r"\Delta"), Letter("I")

_INDICATORS = frozenset(
    {UNITY, INDICATOR, Letter(r"\chi")}
    | {Styled(r"\mathcal", INDICATOR)}
    | {Styled(font, base) for font in (r"\mathbb", r"\mathbf") for base in (UNITY, INDICATOR)}
)


def built_in(name: Name, after: tuple[Tree, ...], scope: Scope) -> tuple[Term, int] | None:
    """The meaning of a name, and how many of the factors after it belong to it."""
    if name.above:
        return None
    if name.base == DESIGN_LETTER and of_sample(after) and not any(map(scope.is_index, name.below)):
        return sample_probability(scope), 1
    if name == Name(SAMPLE_SIZE) and of_sample(after):
        return size_of(Letter("S"), scope), 1
    if not name.below:
        return (constant, 0) if (constant := _constant(name.base, scope)) else None
    below = _digits_apart(name.below) if name.base in (PI, DELTA) else name.below
    if not all(map(scope.is_index, below)):
        return None
    if name.base == PI:
        of_design = bool(after) and bracket_in(after[0]) == Bracket("(", DESIGN_LETTER, ")")
        of_design = of_design or of_sample(after)
        return _inclusion(_sampled_members(below, scope), scope), int(of_design)
    if name.base == DESIGN_LETTER and scope.vocabulary.is_replaced and len(below) == 1:
        return Chance(scope.member(below[0])), 0
    if name.base == DELTA and len(below) == 2:
        i, j = _sampled_members(below, scope)
        return _inclusion((i, j), scope) - _inclusion((i,), scope) * _inclusion((j,), scope), 0
    if name.base in _INDICATORS and name.base != Letter(r"\chi") and len(below) == 1:
        return _included(below[0], scope), int(of_sample(after))
    return None


def sample_probability(scope: Scope) -> Term:
    vocabulary = scope.vocabulary
    if vocabulary.is_replaced or vocabulary.layout.within not in (None, DesignClass.ALL):
        raise Unsettled("p(s) is read only where the sample is one selection without replacement")
    return SampleProbability()


def _sampled_members(below: Labels, scope: Scope) -> tuple[str, ...]:
    """Where groups are not sampled at random, a free index of π or I is an element."""
    found = tuple(map(scope.member, below))
    if scope.vocabulary.design in (DesignClass.ALL, DesignClass.ONE):
        for index in found:
            if sort_of(index) == UNITS and index[0] in "ijklℓ" and index not in scope.bound:
                named = [x for x in found if x[0] in "gh" and sort_of(x) == UNITS]
                scope.notes.groups.setdefault(index, named[0] if named else "")
    return found


def _inclusion(indices: tuple[str, ...], scope: Scope) -> Term:
    events = [x for index in indices for x in conjuncts(in_sample(index, scope))]
    if not all(isinstance(each, Member) for each in events):
        raise Unsettled("an element of a group that was drawn has no inclusion probability")
    return Inclusion(tuple(x.index for x in events if isinstance(x, Member))) if events else ONE


def _included(label: Tree, scope: Scope) -> Term:
    return Indicator(in_sample(_sampled_members((label,), scope)[0], scope))


def joint_indicator(name: Name, scope: Scope) -> Term | None:
    """I_ij, where the document gives it no other meaning."""
    if name.base != INDICATOR or name.above or len(name.below) < 2:
        return None
    if not all(map(scope.is_index, name.below)):
        return None
    scope.convention("I_ij is read as I_i I_j")
    return Multiply(tuple(_included(label, scope) for label in name.below))


def of_sample(after: tuple[Tree, ...]) -> bool:
    """Whether the next factor is (s)."""
    bracket = bracket_in(after[0]) if after else None
    return bracket is not None and is_sample(bracket.body)


def _digits_apart(below: Labels) -> Labels:
    match below:
        case (Numeral(digits),) if digits.isdigit() and len(digits) <= 3 and "0" not in digits:
            return tuple(map(Numeral, digits))
    return below


def _constant(letter: Tree, scope: Scope) -> Term | None:
    if letter == POPULATION_SIZE:
        return Constant("N")
    if letter == SAMPLE_SIZE and scope.vocabulary.has_fixed_size:
        return Constant("n")
    if letter == SAMPLE_SIZE and scope.size_is_random:
        return size_of(Letter("S"), scope)
    if letter == PI and scope.vocabulary.design == DesignClass.BERNOULLI:
        return Constant("pi")
    return None


def size_of(where: Tree, scope: Scope) -> Term:
    """The number of members of a set. Outside a definition, |S| is counted, and not taken as n."""
    domain = domain_named(where, scope)
    if domain and (scope.expanding or domain.sort != UNITS):
        return size(domain, scope)
    inner, index = scope.binding_index("i")
    belongs = in_set(index, where, inner.with_indices(scope.indices))
    return Constant("N") if belongs == TRUE else Sum(unit(index), TRUE, Indicator(belongs))


def indicator(head: Tree, after: tuple[Tree, ...], scope: Scope) -> tuple[Term, int] | None:
    r"""``\mathbf 1_{\{i\in S\}}``, ``I(i\in S)``, ``1_S(i)`` and ``1_i``."""
    base, below = (head.base, head.below) if isinstance(head, Scripted) else (head, None)
    if base not in _INDICATORS:
        return None
    bracket = bracket_in(after[0]) if after else None
    if below is None:
        stated = bracket is not None and is_event(bracket.body)
        return (Indicator(scope.event(bracket.body)), 1) if bracket and stated else None
    if is_event(below) and getattr(below, "level", "") != "given":
        return Indicator(scope.event(below)), int(of_sample(after))
    if bracket and is_sample(below) and scope.is_index(bracket.body):
        return _included(bracket.body, scope), 1
    return (_included(below, scope), 0) if base == UNITY and scope.is_index(below) else None


def is_event(tree: Tree) -> bool:
    tree = unbracketed(tree)
    if isinstance(tree, Infix):
        return tree.level != "sum"
    parts = members(tree)
    return parts != (tree,) and (len(parts) < 2 or any(map(is_event, parts)) or _is_wordy(tree))


def _is_wordy(tree: Tree) -> bool:
    return any(isinstance(child, Prose) for child in tree.children)
