"""Reading a manuscript's formula in a context of the audit, and giving each item its verdict."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from exactmm.checking.results import Result
from exactmm.checking.verdicts import Verdict
from exactmm.errors import InputError
from exactmm.logic.claims import Claim
from exactmm.logic.substitution import substitute
from exactmm.logic.terms import Relation, is_elementary
from exactmm.notation import Tree, to_latex
from exactmm.notation.source import Source
from exactmm.notation.syntax import Infix, Mark, Prefix
from exactmm.proofs.manuscript.formulas import symbols, written
from exactmm.reading import (
    Context,
    Definition,
    Item,
    Link,
    Unreadable,
    read_display,
    read_term,
    read_vector,
)

_INFINITY = Mark(r"\infty")


def read(source: Source, context: Context, taken: Collection[str] | None = None) -> list[Item]:
    """An equation for a letter that is ``taken``, or by default for any, is a claim."""
    items, _ = read_display(source, context.bounds_inside())
    return [found for item in items for found in _as_claims(item, context, taken)]


def links_of(items: Sequence[Item]) -> list[Link]:
    return [item for item in items if isinstance(item, Link)]


def results(
    items: Sequence[Item], source: Source, context: Context, verdict: Callable[[Link], Result]
) -> list[Result]:
    found = [
        replace(_result(item, context, verdict), file=source.file, line=item.line, tree=item.tree)
        for item in items
    ]
    nothing = Result(Verdict.UNDECIDED, source.file, source.line, message="it states no relation")
    return found or [nothing]


def _result(item: Item, context: Context, verdict: Callable[[Link], Result]) -> Result:
    match item:
        case Link():
            result = verdict(item)
            if item.diagonal and result.verdict.holds:
                equal = verdict(replace(item, claim=item.diagonal))
                result = min(result, equal, key=lambda each: each.verdict.strength)
            return replace(result, constants=item.constants) if result.counterexample else result
        case Unreadable():
            return Result(Verdict.UNREADABLE, message=item.message)
        case Definition():
            return Result(Verdict.DEFINITION)
    return _finiteness(item.tree, context) or Result(Verdict.UNDECIDED, message=item.message)


def _as_claims(item: Item, context: Context, taken: Collection[str] | None) -> Iterator[Item]:
    """An equation that the reader does not take for a claim, between numbers or vectors."""
    if isinstance(item, Link | Unreadable):
        yield item
        return
    latex = to_latex(item.tree)
    head = next((name for _, name in symbols(written(latex)) if name), "")
    if isinstance(item, Definition) and taken is not None and head not in taken:
        yield item
    elif claim := _entrywise(item.tree, context):
        yield Link(item.line, item.tree, claim)
    elif isinstance(item, Definition) and "=" in latex:
        again, _ = read_display(Source.of(f"0 + {latex}"), context)
        yield from (replace(each, line=item.line, tree=item.tree) for each in again)
    else:
        yield item


def _entrywise(tree: Tree, context: Context) -> Claim | None:
    if isinstance(tree, Infix) and tree.operators == ("=",):
        with suppress(InputError):
            vectors = [read_vector(to_latex(side), context) for side in tree.operands]
            if all(each.variable in each.body.free and not each.units for each in vectors):
                left, right = (substitute(each.body, {each.variable: "i"}) for each in vectors)
                return Claim(Relation(left, "=", right))
    return None


def _finiteness(tree: Tree, context: Context) -> Result | None:
    """A term without a supremum is a real number, so it lies between −∞ and ∞."""
    if not isinstance(tree, Infix) or tree.operators not in (("<",), (">",)):
        return None
    low, high = tree.operands[:: 1 if tree.operators == ("<",) else -1]
    for end, other in ((_INFINITY, low), (Prefix("-", _INFINITY), high)):
        with suppress(InputError):
            if end == (high if other is low else low) and is_elementary(read_term(other, context)):
                return Result(Verdict.PROVED, message="each term is a real number")
    return None
