"""Finding the definition of a name, and the scope in which its body is read."""

from dataclasses import dataclass, replace

from exactmm.logic.sorts import ELEMENT, sort_of
from exactmm.notation.syntax import Bracket, Infix, Numeral, Tree, members
from exactmm.reading.limits import MAX_DEFINITION_DEPTH
from exactmm.reading.names import (
    DESIGN_LETTER,
    OUTCOME,
    SAMPLE_LABEL,
    Name,
    bracket_in,
    is_index_letter,
    is_sample,
    letter_of,
    name_of,
)
from exactmm.reading.scope import Argument, Circular, Scope, Unsettled, quoted
from exactmm.reading.vocabulary import Entry


@dataclass(frozen=True)
class Use:
    """A defined name where it is used. ``length`` counts the factors after it that belong to it."""

    entry: Entry
    indices: tuple[tuple[Tree, Tree], ...]
    arguments: tuple[Tree, ...] = ()
    length: int = 0


def find(name: Name, after: tuple[Tree, ...], scope: Scope) -> Use | None:
    """The definition that fits this name best, given the factors after it."""
    entries = scope.vocabulary.entries_for(name.base)
    if entries and scope.expanding:
        # In y_j = y_{k_j} the second y is the value of a unit.
        drawn = any(not letter_of(x) and scope.is_index(x) for x in name.below)
        entries = [x for x in entries if not (drawn and x is scope.expanding[-1])]
    uses = (_fit(entry, name, after, scope) for entry in entries)
    return max(filter(None, uses), key=_closeness, default=None)


def _closeness(use: Use) -> tuple[int, ...]:
    entry = use.entry
    unsaid = len(entry.arguments) - len(use.arguments)
    fixed = len(entry.name.labels), -len(entry.slots), -len(entry.parameters)
    return use.length, -unsaid, *fixed, entry.origin


def _fit(entry: Entry, name: Name, after: tuple[Tree, ...], scope: Scope) -> Use | None:
    if name.below[-1:] == (SAMPLE_LABEL,) and len(name.below) > len(entry.name.below):
        if not any(map(_is_sampled_part, entry.parameters)):
            return None
        name = replace(name, below=name.below[:-1])
    if (len(name.below), len(name.above)) != (len(entry.name.below), len(entry.name.above)):
        return None
    pairs = list(zip(entry.name.labels, name.labels, strict=True))
    if not all(a == b or (a in entry.slots and scope.is_index(b)) for a, b in pairs):
        return None
    indices = tuple((slot, label) for slot, label in pairs if slot in entry.slots)
    indices = tuple(pair for pair in indices if scope.is_index(pair[1]))
    for slot, label in indices if entry.groups else ():
        if slot in entry.groups and sort_of(scope.indices.get(quoted(label), "")).name == ELEMENT:
            return None
    if entry.tail:
        cores = tuple(_core(a, b) for a, b in zip(after, entry.tail, strict=False))
        return Use(entry, indices, length=len(cores)) if cores == entry.tail else None
    bracket = bracket_in(after[0]) if after else None
    if bracket and _takes(entry, given := arguments_in(bracket, scope)):
        return Use(entry, indices, given, 1)
    if bracket and is_arm(arguments_in(bracket, scope)):
        return None
    implied = all(each in entry.parameters and _is_implied(each, scope) for each in entry.arguments)
    return Use(entry, indices) if implied else None


def _core(factor: Tree, wanted: Tree) -> Tree:
    name = name_of(factor)
    return wanted if name and replace(name, above=()) == name_of(wanted) else factor


def arguments_in(bracket: Bracket, scope: Scope | None = None) -> tuple[Tree, ...]:
    """In f(x = 0) the argument is 0, and so it is in f(w) where a parameter w was given 0."""
    found = []
    for each in members(bracket.body):
        if isinstance(each, Infix) and each.operators == ("=",) and name_of(each.operands[0]):
            each = each.operands[1]
        value = scope.bindings.get(Name(each)) if scope else None
        figure = isinstance(value, Argument) and isinstance(value.tree, Numeral)
        found.append(value.tree if figure else each)  # type: ignore[union-attr]
    return tuple(found)


def is_arm(arguments: tuple[Tree, ...]) -> bool:
    """Whether these are the (0) or (1) of a potential outcome, which nobody writes as a factor."""
    return arguments in ((Numeral("0"),), (Numeral("1"),))


def _takes(entry: Entry, given: tuple[Tree, ...]) -> bool:
    return len(given) == len(entry.arguments) and all(
        _accepts(entry, own, other) for own, other in zip(entry.arguments, given, strict=True)
    )


def _accepts(entry: Entry, own: Tree, given: Tree) -> bool:
    if is_sample(own):
        return is_sample(given)
    return own in entry.parameters or own == given or name_of(own) == (name_of(given) or given)


def _is_sampled_part(parameter: Tree) -> bool:
    name = name_of(parameter)
    return is_sample(parameter) or (name is not None and name.below == (SAMPLE_LABEL,))


def _is_implied(parameter: Tree, scope: Scope) -> bool:
    """Whether an argument may be left out, to mean the sample, design or vector in force."""
    vocabulary, name = scope.vocabulary, name_of(parameter)
    declared = name in vocabulary.signs or name in vocabulary.estimators
    vector = parameter in vocabulary.indexed or parameter in (OUTCOME, DESIGN_LETTER)
    return declared or vector or _is_sampled_part(parameter)


def inside(use: Use, scope: Scope) -> Scope:
    """The scope of a definition's body: its own indices, and all else as it is at the use."""
    entry = use.entry
    if entry in scope.expanding:
        raise Circular(f"{quoted(entry.name.tree)} is defined in terms of itself")
    if len(scope.expanding) >= MAX_DEFINITION_DEPTH:
        raise Unsettled(f"definitions rest on one another more than {MAX_DEFINITION_DEPTH} deep")
    indices = {str(letter_of(slot)): scope.index(label) for slot, label in use.indices}
    values: dict[Name, Argument] = {}
    for parameter, given in zip(entry.arguments, use.arguments or entry.arguments, strict=True):
        own, other = name_of(parameter), name_of(given)
        if own is None or parameter not in entry.parameters or is_sample(parameter):
            continue
        if other and other.below in ((), (SAMPLE_LABEL,)) and other.family == own.family:
            continue
        if is_index_letter(parameter) and scope.is_index(given):
            indices[str(letter_of(parameter))] = scope.index(given)
        else:
            values[own.family] = Argument(given, scope)
    scope.notes.entries[entry] = None
    inner = guarding(scope, use.arguments).with_indices(indices).binding(values)
    return inner.but(expanding=(*scope.expanding, entry), elsewhere=frozenset())


def guarding(scope: Scope, arguments: tuple[Tree, ...]) -> Scope:
    """The scope, in which no sum will capture an index that is free in these arguments."""
    nodes = (node for argument in arguments for node in argument.walk())
    letters = {str(letter_of(node)) for node in nodes if is_index_letter(node)}
    return scope.but(taken=scope.taken | letters) if letters else scope
