"""What the left side of ``X = …`` names, and whether the equation defines it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Numeral,
    Prefix,
    Scripted,
    Styled,
    Tree,
    Word,
    factors,
    relation,
)
from exactmm.reading.builtin import built_in, indicator, of_sample
from exactmm.reading.limits import within_depth
from exactmm.reading.lists import last_of_range
from exactmm.reading.lookup import Use, arguments_in, find, inside, is_arm
from exactmm.reading.moments import DERIVED, kind_of
from exactmm.reading.names import (
    DESIGN_LETTER,
    GIVEN,
    PI,
    POPULATION_SIZE,
    SAMPLE_LABEL,
    SAMPLE_SIZE,
    TWO,
    Name,
    is_index_letter,
    is_label,
    is_sample,
    labels,
    letter_of,
    name_of,
    readings,
    set_name,
)
from exactmm.reading.operators import big_operator
from exactmm.reading.readers import scope_for
from exactmm.reading.scope import Circular, Scope, Unsettled
from exactmm.reading.symbols import expanded, french_binomial
from exactmm.reading.vectors import as_family, is_box
from exactmm.reading.vocabulary import CONSTANT, Entry, Vocabulary

_SPARE_INDEX = Letter("i°")
_SETS = frozenset(Styled(r"\mathcal", Letter(letter)) for letter in "USDPA")
_FUNCTIONS = frozenset(map(Word, ("min", "max", "card", "Card", "log", "ln", "exp")))


def entry_for(
    head: Tree, body: Tree | None, conditions: Sequence[Tree], vocabulary: Vocabulary
) -> Entry | None:
    """The definition that ``head = body`` would make, if the head has the form of a name."""
    first, *rest = factors(head)
    name = name_of(first)
    if name is None or big_operator(first):
        return None
    if body and _is_set(body) and not rest:
        name = set_name(first) or name
    if body and (family := as_family(body)) and not rest:
        name, body = replace(name, below=(family[2].operands[0],)), family[1]  # type: ignore[attr-defined]
    entry = Entry(name, body, _slots(name, body, tuple(conditions), vocabulary.index_letters))
    entry = _with_distinct_slots(replace(entry, conditions=tuple(filter(_restricts, conditions))))
    match rest:
        case []:
            return entry
        case [Bracket("(" | "[" | r"\{") as bracket]:
            given = arguments_in(bracket)
            if not (all(map(name_of, given)) or is_arm(given)):
                return None
            parameters = (x for x in given if _is_parameter(x, body, vocabulary))
            return replace(entry, arguments=given, parameters=tuple(parameters))
    return replace(entry, tail=tuple(rest)) if all(map(name_of, rest)) else None


def _is_set(body: Tree) -> bool:
    """A definition names a set if it is written with 𝒰, 𝒮, 𝒟, 𝒫 or 𝒜, and no other letter."""
    parts = body.operands if isinstance(body, Infix) and body.level in ("sum", "and") else (body,)
    bases = (name.base if (name := name_of(part)) else None for part in parts)
    return all(base in _SETS for base in bases)


@lru_cache(maxsize=1 << 12)
def _slots(
    name: Name, body: Tree | None, conditions: tuple[Tree, ...], index_letters: frozenset[str]
) -> tuple[Tree, ...]:
    """The labels that are indices: the k of e_{ks}, but neither the i nor the l of t_{lin}."""
    nodes = list(body.walk()) if body else []
    limits = [sign.below for node in nodes if (sign := big_operator(node)) and sign.below]
    summed = {next(x.children, x) for x in limits if isinstance(x, Infix | Letter)}
    below = [own for node in nodes if isinstance(node, Scripted) and (own := name_of(node))]
    used = {label for each in below for label in each.below}
    used |= {x.below for x in used if isinstance(x, Scripted) and x.below}
    marked = (PI, Letter("I"), Letter("U"))
    on_inclusion = {x for each in below if each.base in marked for x in each.below}
    of_sets = (x.operands[1] if isinstance(x, Infix) else x for x in limits)
    groups = {x for each in of_sets if isinstance(each, Scripted) for x in labels(each.below)}
    ranged = {
        x.operands[0] for x in conditions if isinstance(x, Infix) and x.operators == (r"\in",)
    }
    latin = [x for x in name.below if isinstance(x, Letter) and x.name.islower() and not x.name[1:]]
    only_indices = all(is_index_letter(x) or x == GIVEN for x in name.below)
    is_word = len(latin) > 2 and not only_indices

    def is_slot(label: Tree) -> bool:
        free = label in used | set(nodes) and label not in summed
        is_last = label in name.below[-1:]
        if is_index_letter(label):
            return (only_indices and label in name.below) or (free and (is_last or not is_word))
        letter = letter_of(label)
        if letter is None or not letter.islower() or label == SAMPLE_LABEL:
            return False
        if letter == "h" or letter in index_letters:
            return (free or body == CONSTANT) and (is_last or not is_word)
        return label in ((on_inclusion | groups) - summed) | ranged and is_last

    return tuple(filter(is_slot, name.labels))


def _with_distinct_slots(entry: Entry) -> Entry:
    """``a_{kk} = …`` defines a_{kl} where l = k."""
    if len(entry.slots) != 2 or entry.slots[0] != entry.slots[1] or entry.name.below != entry.slots:
        return entry
    slots = (entry.slots[0], _SPARE_INDEX)
    same = relation(_SPARE_INDEX, "=", entry.slots[0])
    name = replace(entry.name, below=slots)
    return replace(entry, name=name, slots=slots, conditions=(*entry.conditions, same))


def _restricts(part: Tree) -> bool:
    """Whether a condition leaves some units without a value. ``k∈U`` and ``x>0`` do not."""
    match part:
        case Infix("relation", (_, Bracket(_, listed)), (r"\in",)) if last_of_range(listed):
            return False
        case Infix("relation", (left, right), (operator,)):
            if operator == r"\in" and labels(right) == (Letter("U"),):
                return False
            bounds = Letter("N") in (left, right) or Numeral("1") == left
            return any(map(is_index_letter, part.walk())) and not bounds
    return isinstance(part, Prefix)


def _is_parameter(argument: Tree, body: Tree | None, vocabulary: Vocabulary) -> bool:
    r"""The y of ``T(y)`` is a parameter. The ``\hat t`` of ``\hat V(\hat t)`` is part of a name."""
    name = name_of(argument)
    if name is None or body is None:
        return False
    if name.family in vocabulary.signs | vocabulary.estimators:
        return True
    if not isinstance(name.base, Letter) or name.above or name.below not in ((), (SAMPLE_LABEL,)):
        return is_sample(argument)
    if is_sample(argument) or argument in (DESIGN_LETTER, PI) or name.below:
        return True
    named = any(entry.name == name for entry in vocabulary.entries_for(name.base))
    return not named and (name.base in vocabulary.indexed or _mentions(body, name.base))


def _mentions(body: Tree, letter: Tree) -> bool:
    """Whether the letter occurs with no accent on it."""
    if isinstance(body, Styled) and body.body == letter:
        return False
    return body == letter or any(_mentions(child, letter) for child in body.children)


def is_built_in(head: Tree, scope: Scope) -> bool:
    """Whether the head is a symbol, an operator or a set that the notation provides."""
    first, *rest = factors(head)
    after = tuple(rest)
    if first in (Letter("U"), Letter("S"), Letter("s")) or first == Styled(
        r"\mathcal", Letter("S")
    ):
        return True
    names = [name for name, exponent in readings(first) if exponent is None or _is_power(exponent)]
    declared = scope.vocabulary.signs | scope.vocabulary.estimators
    try:
        return bool(
            kind_of(first, after, scope)
            or (first in _FUNCTIONS and after)
            or indicator(first, after, scope)
            or french_binomial(first, scope)
            or any(map(scope.vocabulary.is_arbitrary, names))
            or any(built_in(name, after, scope) for name in names)
            or any(name.family in declared and len(name.below) < 2 for name in names)
        )
    except Unsettled:
        return True


def introduces_operator(entry: Entry, scope: Scope) -> bool:
    """Whether an equation says what MSE or the like means, and not what its value is."""
    operator = getattr(entry.name.base, "text", "") in DERIVED
    nodes = set(entry.body.walk()) if entry.body else set()
    if not (operator and entry.arguments and nodes.issuperset(entry.arguments)):
        return False
    trial = scope.afresh()
    try:
        trial.term(entry.head)
    except Unsettled:
        return True
    return bool(trial.notes.doubts) or any(x in trial.notes.constants for x in entry.arguments)


def _is_power(above: Tree) -> bool:
    """Whether a superscript could be an exponent: HT and λ,c could not."""
    letters = {node for node in above.walk() if isinstance(node, Letter)}
    return not is_label(above) and letters <= {POPULATION_SIZE, SAMPLE_SIZE}


def existing(head: Tree, scope: Scope) -> Entry | None:
    """The definition that already gives the head a value, if only as a power or a root."""
    first, *rest = factors(head)
    for name, exponent in readings(first):
        if exponent is None or _is_power(exponent):
            use = find(name, tuple(rest), scope) or find(replace(name, above=(TWO,)), (), scope)
            if use and (use.length == len(rest) or of_sample(tuple(rest))):
                return use.entry
    return None


def covers(head: Tree, body: Tree, name: Tree, vocabulary: Vocabulary) -> bool:
    """Whether ``head = body`` would give a meaning to a name as it is written."""
    entry = entry_for(head, body, (), vocabulary)
    if entry is None or entry.tail:
        return False
    scope = scope_for(replace(vocabulary, entries=(entry,)))
    if isinstance(name, Bracket):
        own = set_name(name.body)
        return own is not None and find(own, (), scope) is not None
    whole = len(entry.arguments) <= len(factors(name)[1:]) or not is_arm(entry.arguments)
    return existing(name, scope) is not None and whole and can_be_new(head, entry)


def can_be_new(head: Tree, entry: Entry) -> bool:
    """Whether an equation could define this unbidden: ``x^3`` and ``ab`` are not names."""
    first = factors(head)[0]
    exponent = first.above if isinstance(first, Scripted) else None
    power = exponent is not None and exponent != TWO and _is_power(exponent)
    return not power and not entry.tail


def try_out(entry: Entry, vocabulary: Vocabulary) -> Unsettled | None:
    """What stops a new definition from being read now, if anything. It may be read later."""
    scope = scope_for(vocabulary.defining(entry))
    use = Use(entry, tuple((slot, _as_index(slot)) for slot in entry.slots))
    try:
        with within_depth():
            if entry.body is not None and not is_box(entry.body, inside(use, scope)):
                expanded(use, scope)
    except Unsettled as error:
        return error
    return None


def _as_index(slot: Tree) -> Tree:
    return slot if is_index_letter(slot) else Letter("i")


def is_circular(entry: Entry, vocabulary: Vocabulary) -> bool:
    """Whether the body needs the name itself, or for ``x^2 = …``, needs x."""
    square = entry.name.above == (TWO,) and not entry.arguments
    if square and entry.body and any(_same_family(x, entry.name) for x in _names_in(entry.body)):
        return True
    return _may_return(entry, vocabulary) and isinstance(try_out(entry, vocabulary), Circular)


def _may_return(entry: Entry, vocabulary: Vocabulary) -> bool:
    """Whether any chain of definitions leads from the body to a name like the entry's."""
    seen, waiting = set[Entry](), [entry]
    while waiting:
        for name in _all_names(waiting.pop().body):
            if name.base == entry.name.base and len(name.below) == len(entry.name.below):
                return True
            kin = vocabulary.entries_for(name.base)
            fresh = {x for x in kin if abs(len(x.name.below) - len(name.below)) < 2} - seen
            seen |= fresh
            waiting += fresh
    return False


@lru_cache(maxsize=1 << 12)
def _all_names(tree: Tree | None) -> frozenset[Name]:
    if tree is None:
        return frozenset()
    name = name_of(tree)
    inner = tree.children if name is None else name.above
    return frozenset([name] if name else []).union(*map(_all_names, inner))


def _same_family(name: Name, other: Name) -> bool:
    return (
        name.base == other.base
        and len(name.below) == len(other.below)
        and (name.below == other.below or all(map(is_index_letter, name.below + other.below)))
    )


def _names_in(tree: Tree) -> list[Name]:
    """The names that stand for numbers, and so not the s of a range."""
    if name := name_of(tree):
        return [] if is_sample(tree) else [name]
    return [name for child in tree.children for name in _names_in(child)]
