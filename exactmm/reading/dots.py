r"""What dots leave out: ``y_1+\dots+y_K``, ``y_1\cdots y_N`` and ``N(N-1)\cdots(N-n+1)``."""

from exactmm.notation.syntax import (
    Bracket,
    Factorial,
    Infix,
    Letter,
    Mark,
    Numeral,
    Product,
    Quotient,
    Scripted,
    Tree,
    product,
    relation,
    rewritten,
)
from exactmm.reading.names import DOTS, UNITY, unbracketed

# No formula can spell this index, so it captures none.
_INDEX = Letter("i°")
_TIMES = (Mark(r"\cdot"), Mark(r"\times"))

Row = tuple[Tree, ...]


def without_dots(tree: Tree) -> Tree:
    """The tree itself, unless it has a run that counts from 0 or 1, or one of falling factors."""
    match tree:
        case Infix("sum", terms, operators) if DOTS in terms:
            found = _gathered(r"\sum", terms, 1) or _gathered(r"\sum", terms, 0)
            start, end, total = found or (0, 0, None)
            if total and set(operators[max(start - 1, 0) : end - 1]) == {"+"}:
                rest = (*terms[:start], total, *terms[end:])
                signs = operators[:start] + operators[end - 1 :]
                return Infix("sum", rest, signs) if signs else total
        case Product(row) if DOTS in row:
            row = tuple(each for each in row if each not in _TIMES)
            if found := _gathered(r"\prod", row, 1) or _falling(row):
                start, end, total = found
                return product((*row[:start], Bracket("(", total, ")"), *row[end:]))
    return tree


def written_in_full(tree: Tree) -> Tree:
    """The tree with its outermost runs of dots written as operators."""
    if DOTS not in tree.walk():
        return tree
    return rewritten(tree, lambda x: whole if (whole := without_dots(x)) != x else None)


def _gathered(sign: str, terms: Row, count: int) -> tuple[int, int, Tree] | None:
    """Where a run from ``count`` starts and ends, and the operator that stands for it."""
    dots, bottom = terms.index(DOTS), Numeral(str(count))
    for start in range(dots - 1, -1, -1) if terms[dots + 1 :] else ():
        tops: set[Tree] = set()
        general, end = _general(terms[start], terms[dots + 1], bottom, tops), dots + 2
        if terms[end : end + 1] == (DOTS,) and terms[end + 1 :]:
            # In y_1 + … + y_k + … + y_N the middle term only shows the pattern.
            tops, end = set(), end + 2
            if general != _general(terms[start], terms[end - 1], bottom, tops):
                continue
        if general is None or len(tops) != 1:
            continue
        numbers = (Numeral(str(count + k)) for k in range(dots - start))
        if terms[start:dots] == tuple(_at(general, k) for k in numbers):
            operator = Scripted(Mark(sign), relation(_INDEX, "=", bottom), tops.pop())
            return start, end, Product((operator, Bracket("(", general, ")")))
    return None


def _at(general: Tree, number: Tree) -> Tree:
    return rewritten(general, lambda node: number if node == _INDEX else None)


def _general(first: object, last: object, bottom: Tree, tops: set[Tree]) -> Tree | None:
    """The term that gives the first at ``bottom``, and the last at what is then put in ``tops``."""
    if first == bottom != last and isinstance(last, Tree):
        tops.add(last)
        return _INDEX
    if not (isinstance(first, Tree) and type(first) is type(last)):
        return None
    parts = []
    for name in first.__match_args__:
        ours, theirs = getattr(first, name), getattr(last, name)
        if ours != theirs and isinstance(ours, tuple) and len(ours) == len(theirs):
            pairs = zip(ours, theirs, strict=True)
            ours = tuple(a if a == b else _general(a, b, bottom, tops) for a, b in pairs)
            if None in ours:
                return None
        elif ours != theirs and (ours := _general(ours, theirs, bottom, tops)) is None:
            return None
        parts.append(ours)
    return type(first)(*parts)


def _falling(row: Row) -> tuple[int, int, Tree] | None:
    """a(a − 1)…b is a!/(b − 1)!, if b is a less something."""
    dots = row.index(DOTS)
    if not dots or not row[dots + 1 :]:
        return None
    last = unbracketed(row[dots + 1])
    for start in range(dots):
        first = unbracketed(row[start])
        steps = [_less(first, Numeral(str(k))) for k in range(1, dots - start)]
        if steps == [*map(unbracketed, row[start + 1 : dots])] and _descends(first, last):
            below = Bracket("(", _less(last, UNITY), ")")
            return start, dots + 2, Quotient(Factorial(Bracket("(", first, ")")), Factorial(below))
    return None


def _less(tree: Tree, amount: Tree) -> Tree:
    terms, signs = (tree.operands, tree.operators) if isinstance(tree, Infix) else ((tree,), ())
    return Infix("sum", (*terms, amount), (*signs, "-"))


def _descends(first: Tree, last: Tree) -> bool:
    terms = first.operands if isinstance(first, Infix) else (first,)
    longer = isinstance(last, Infix) and last.operands[: len(terms)] == terms
    return last == UNITY or (longer and last.operators[len(terms) - 1 :][:1] == ("-",))  # type: ignore[attr-defined]
