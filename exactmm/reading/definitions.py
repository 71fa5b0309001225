"""When ``X = …`` defines X, and what it adds to the scope."""

from dataclasses import replace

from exactmm.notation import Tree
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Numeral,
    Product,
    Scripted,
    Unparsed,
    members,
)
from exactmm.reading import events, names, products, symbols
from exactmm.reading.interpreter import Interpreter
from exactmm.reading.names import Name
from exactmm.reading.scope import Meaning, Scope


def defined(left: Tree, right: Tree | None, scope: Scope, *, anew: bool = False) -> Scope | None:
    """The scope with this definition, or None if it is not one. ``anew`` may replace a meaning.

    Without a right side the symbol is only named, so that it is not mistaken for an arbitrary one.
    """
    body = None if isinstance(right, Unparsed) else right
    match left:
        case Product((head, Bracket("(" | "[", Letter("S" | "s")))) if head != Letter("p"):
            if not products.is_operator(head, Interpreter(scope)):
                return defined(head, right, scope, anew=anew)
        case Product((head, second)) if names.is_symbol(head):
            return _applied(head, second, body, scope, anew)
        case _ if names.is_symbol(left):
            return _value(left, body, scope, anew)
    return None


def name_of(left: Tree, right: Tree | None) -> Name:
    """Among other letters, an index letter is an index only if the right side has it too."""
    name = names.split(left, ())
    only_indices = names.scripts(left)[1] is not None and "_" not in name.text
    used = right is not None and set(name.indices) <= set(names.index_letters(right))
    return name if only_indices or used else names.spelled(left)


def _value(left: Tree, body: Tree | None, scope: Scope, anew: bool) -> Scope | None:
    name = name_of(left, body)
    if len(set(name.indices)) < len(name.indices):
        return None
    if not anew and not _is_new(left, name, body, scope):
        return None
    if body is not None and events.is_box(body):
        return replace(scope, boxes={**scope.boxes, name.text: body})
    values = {**scope.values, name.key: Meaning(name.indices, body)}
    return replace(scope, values=values, arbitrary=scope.arbitrary - {name.key})


def _is_new(left: Tree, name: Name, body: Tree | None, scope: Scope) -> bool:
    symbol, exponent = names.without_exponent(left)
    if exponent not in (None, Numeral("2")) or (body and _is_a_list(body)):
        return False
    reader = Interpreter(scope)
    if names.index(left, ()) and (
        body is None or names.index(body, ()) or isinstance(body, Numeral)
    ):
        return False
    if name.text in scope.boxes or symbols.callee(symbol, reader):
        return False
    for each in {left, symbol}:
        # s² may be defined, though s is the sample.
        reserved = exponent is not None and names.is_sample(each)
        keys = [reading.key for reading in symbols.readings(each, reader)]
        if symbols.is_known(each, reader) or (
            not reserved and any(symbols.is_built_in(key, scope) for key in keys)
        ):
            return False
    if exponent is None and name_of(_squared(symbol), body).key in scope.values:
        return False
    return body is None or not _mentions(body, name_of(symbol, body), ignoring=exponent is not None)


def _squared(symbol: Tree) -> Tree:
    base, below, above = names.scripts(symbol)
    return symbol if above else Scripted(base, below, Numeral("2"))


def _is_a_list(tree: Tree) -> bool:
    base, below, _ = names.scripts(tree)
    return isinstance(base, Bracket) and (isinstance(below, Infix) or len(members(base.body)) > 1)


def _mentions(tree: Tree, name: Name, ignoring: bool = False) -> bool:
    """Whether the name occurs as a value. With ``ignoring``, the sample does not count."""
    if names.is_symbol(tree):
        symbol = names.without_exponent(tree)[0]
        found = name.key in (names.spelled(symbol).key, names.split(symbol, ()).key)
        return found and not (ignoring and names.is_sample(tree))
    base, _, above = names.scripts(tree)
    parts = list(tree.children) if base is tree else [base, *filter(None, [above])]
    if isinstance(tree, Product):
        operators = (k for k, f in enumerate(parts[:-1]) if isinstance(parts[k + 1], Bracket))
        called = {k for k in operators if names.bare(parts[k]) in ("E", "V", "P", "p")}
        parts = [part for k, part in enumerate(parts) if k not in called]
    return any(_mentions(part, name, ignoring) for part in parts)


def _applied(head: Tree, second: Tree, body: Tree | None, scope: Scope, anew: bool) -> Scope | None:
    """A function, as T(y); or a name of two factors, as V̂(t̂)."""
    reader, key = Interpreter(scope), products.phrase(head, second)
    function = names.spelled(names.off_sample(head))
    given = [names.off_sample(each) for each in members(getattr(second, "body", second))]
    if not anew:
        taken = (
            products.is_operator(head, reader)
            or names.bare(head) in ("p", "C", "I", "min", "max", "card", "Card")
            or names.split(head, ()).indices
            or symbols.is_known(head, reader)
            or symbols.callee(head, reader)
            or symbols.is_built_in(function.key, scope)
            or key in scope.phrases
        )
        bracketed = isinstance(second, Bracket) and second.opening in ("(", "[", r"\{")
        if taken or not bracketed or not all(map(names.is_symbol, given)):
            return None
        if body and _mentions(body, function):
            return None
    letters = tuple(each.name for each in given if isinstance(each, Letter))
    values = any((letter, 0) in scope.values for letter in letters)
    if isinstance(second, Bracket) and len(letters) == len(given) and not values:
        return replace(scope, functions={**scope.functions, function.text: Meaning(letters, body)})
    return replace(scope, phrases={**scope.phrases, key: Meaning((), body)})
