"""What a symbol stands for: a parameter, a definition, a built-in, or an arbitrary constant."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactmm.logic.terms import (
    Apply,
    Constant,
    DesignClass,
    Estimate,
    Inclusion,
    Position,
    Sign,
    Symbol,
    Term,
    included,
)
from exactmm.notation import Tree, parse, to_unicode
from exactmm.notation.syntax import Letter, Numeral, Scripted, Styled
from exactmm.reading import names
from exactmm.reading.names import Name
from exactmm.reading.reader import Argument, NoMeaning, Reader, Variant, unknown
from exactmm.reading.scope import Key, Meaning, Scope

_INDICATORS = ("I", r"\mathbb{I}", r"\mathbf{I}")
_RESERVED = ("S", "s", "U")


def is_built_in(key: Key, scope: Scope) -> bool:
    return _built_in(Name(key[0], ("i",) * key[1]), scope) is not None or (
        key[1] == 0 and key[0] in _RESERVED
    )


def _built_in(name: Name, scope: Scope) -> Term | None:
    match name.text, name.indices:
        case "N", ():
            return Constant("N")
        case "n", () if scope.fixed_size:
            return Constant("n")
        case r"\pi", ():
            return Constant("pi") if scope.design == DesignClass.BERNOULLI else None
        case r"\pi", indices:
            return Inclusion(indices)
        case r"\Delta", (i, j):
            return Inclusion((i, j)) - Inclusion((i,)) * Inclusion((j,))
        case text, (i,) if text in _INDICATORS:
            return included(i)
        case text, (i,) if text in scope.signs:
            return Sign(text, i)
    return None


def readings(tree: Tree, reader: Reader) -> Iterator[Name]:
    """The ways to take a symbol, best first, with each index by its name in the terms."""
    whole, parts = names.spelled(tree), names.split(tree, reader.indices)
    yield whole
    if parts.indices:
        yield replace(parts, indices=tuple(reader.indices.get(i, i) for i in parts.indices))
    elif reader.entry:
        yield replace(names.spelled(names.off_sample(tree)), indices=(reader.entry,))
    elif particular := names.numbered(tree):
        yield particular


def is_known(tree: Tree, reader: Reader) -> bool:
    """Whether a symbol is a value that the document has given a meaning."""
    scope = reader.scope
    return any(
        name.key in scope.values
        or name.key in scope.arbitrary
        or name.text in reader.arguments
        or name.text in reader.variables
        for name in readings(tree, reader)
    )


def symbol(tree: Tree, reader: Reader) -> Term:
    """A symbol without an exponent."""
    if (letter := names.letter(tree)) in reader.indices and letter:
        return Position(reader.indices[letter])
    options = list(readings(tree, reader))
    for name in options:
        # A variable that is bound here is a vector wherever a vector can stand.
        if (value := _settled(name, reader, scalar=name is options[-1])) is not None:
            return value
    if (function := callee(tree, reader)) is not None:
        return call(function, None, reader)
    if (square := defined_square(tree, reader)) is not None:
        reader.convention(f"{to_unicode(tree)} is the non-negative root of its square")
        return Apply("sqrt", (square,))
    return _constant(tree, options[-1], reader)


def defined_square(tree: Tree, reader: Reader) -> Term | None:
    base, below, above = names.scripts(tree)
    square = Scripted(base, below, Numeral("2"))
    return None if above else defined(square, reader)


def defined(tree: Tree, reader: Reader) -> Term | None:
    """The value of a symbol that has a definition, superscript and all."""
    for name in readings(tree, reader):
        bound = name.text in reader.arguments or name.text in reader.variables
        if name.key in reader.scope.values and not bound:
            return _expanded(name, reader.scope.values[name.key], reader)
    return None


def _settled(name: Name, reader: Reader, scalar: bool) -> Term | None:
    scope = reader.scope
    if name.text in reader.arguments or name.text in reader.variables:
        if not (name.indices or scalar):
            return None
        argument = reader.arguments.get(name.text) or reader.variables[name.text]
        if argument is None:
            return Symbol(name.text, name.indices)
        caller = replace(argument.caller, taken=reader.taken | argument.caller.taken, entry=None)
        if len(name.indices) > 1:
            raise NoMeaning(f"the argument {to_unicode(argument.tree)} has only one index")
        if name.indices:
            return caller.entry_of(argument.tree, name.indices[0])
        return caller.term(argument.tree)
    if name.key in scope.values:
        return _expanded(name, scope.values[name.key], reader)
    if name.key in scope.arbitrary:
        return Symbol(name.text, name.indices)
    return _built_in(name, scope)


def _expanded(name: Name, meaning: Meaning, reader: Reader) -> Term:
    shown = to_unicode(parse(name.text))
    if meaning.body is None:
        raise NoMeaning(f"{shown} has no exact definition; give it one with `let`")
    indices = dict(zip(meaning.parameters, name.indices, strict=True))
    return reader.inside(shown + "·" * len(indices), indices, {}).term(meaning.body)


def _constant(tree: Tree, name: Name, reader: Reader) -> Term:
    base, below, above = names.scripts(tree)
    if isinstance(base, Letter) and below == Numeral("0") and not above:
        name = replace(names.spelled(tree), plain=True)
    if not name.plain or (name.text in _RESERVED and not name.indices):
        raise unknown(tree, "is not defined; define it, or give it with `let`")
    if name.key in reader.scope.described:
        reader.doubt(f"{to_unicode(tree)} is described in the text; give it with `let` or `assume`")
    if name.key == (r"\delta", 2) or name.key == (r"\sigma", 0):
        reader.doubt(f"{to_unicode(tree)} is not defined, and may not be meant as arbitrary")
    text = name.text
    if name.indices and (text.swapcase(), len(name.indices)) in reader.notes.constants:
        reader.doubt("a letter in both cases may stand for one variable", Variant.ONE_CASE)
    if name.indices and reader.variant == Variant.ONE_CASE and len(text) == 1:
        text = text.lower()
    reader.notes.constants[name.key] = None
    return Symbol(text, name.indices)


def callee(tree: Tree, reader: Reader) -> str | None:
    """The name of the function or estimator that a symbol is, if it is one."""
    text = names.spelled(names.off_sample(tree)).text
    if argument := reader.arguments.get(text):
        row = argument.tree
        head = getattr(row, "factors", (row,))[0]
        return callee(head, argument.caller) if names.is_symbol(head) else None
    known = text in reader.scope.functions or text in reader.scope.estimators
    return text if known else None


def call(function: str, given: Sequence[Tree] | None, reader: Reader) -> Term:
    """Without arguments, a function is taken at the values that its parameters' letters have."""
    if function in reader.scope.estimators:
        if given is None or len(given) != 1:
            raise NoMeaning(f"the estimator {to_unicode(parse(function))} takes one vector")
        return Estimate(function, reader.vector(given[0]))
    meaning = reader.scope.functions[function]
    if meaning.body is None:
        raise NoMeaning(f"{to_unicode(parse(function))} has no exact definition")
    return applied(function, meaning, given, reader).term(meaning.body)


def applied(name: str, meaning: Meaning, given: Sequence[Tree] | None, reader: Reader) -> Reader:
    """The reader for a function's body, with its parameters bound."""
    shown = to_unicode(parse(name))
    trees = [Letter(each) for each in meaning.parameters] if given is None else given
    if len(trees) != len(meaning.parameters):
        raise NoMeaning(f"{shown} takes {len(meaning.parameters)} arguments, not {len(trees)}")
    arguments, indices = {}, {}
    for parameter, tree in zip(meaning.parameters, trees, strict=True):
        if parameter in names.INDEX_LETTERS and (unit := reader.index(tree)):
            indices[parameter] = unit
        elif parameter == "p" and tree != Letter("p") and isinstance(tree, Styled | Scripted):
            raise unknown(tree, "is a second design, and there is only one")
        elif names.off_sample(tree) != Letter(parameter):
            arguments[parameter] = Argument(tree, reader)
        elif parameter in reader.arguments:
            arguments[parameter] = reader.arguments[parameter]
    return reader.inside(shown + "()", indices, arguments)
