"""Sums, products and extremes: which indices they bind, and over what these range."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Literal

from exactmm.logic.terms import (
    DESIGN,
    ONE,
    SAMPLE,
    TRUE,
    And,
    Apply,
    Before,
    Bound,
    Constant,
    DesignClass,
    Expect,
    Fold,
    Formula,
    Indicator,
    Member,
    Multiply,
    Node,
    Position,
    Relation,
    SampleProbability,
    SampleSum,
    Sum,
    Term,
    Variable,
    conjuncts,
    unit,
)
from exactmm.notation import Tree, to_unicode
from exactmm.notation.syntax import Bracket, Infix, Letter, Mark, Numeral, Product, factors, members
from exactmm.notation.syntax import product as row_of
from exactmm.reading import events, names
from exactmm.reading.reader import NoMeaning, Reader, Variant, unknown

Operation = Literal["sum", "product", "min", "max"]
_SUM = Mark(r"\sum")


def sample_size() -> Term:
    return Sum(unit("i"), Member("i"), ONE)


def ranging(operation: Operation, row: Sequence[Tree], reader: Reader) -> Term:
    """A sum, product, least or greatest, whose body is the rest of the row."""
    count = _signs_together(row) if operation == "sum" else 1
    if len(row) <= count:
        raise unknown(row[0], "has no body")
    signs, body = [names.scripts(sign) for sign in row[:count]], row_of(tuple(row[count:]))
    below, above = (next(filter(None, (sign[k] for sign in signs)), None) for k in (1, 2))
    if operation == "sum" and below and _is_over_samples(below, body, reader):
        return _over_samples(below, body, reader)

    whole = below if below and _is_set(below) else None
    letters = _named(below, reader) if below and not whole else []
    if len(letters) < count:
        letters += _implicit(body, count - len(letters), letters, reader, alone=count == 1)
    inner, bound = reader, []
    for letter in letters:
        inner, name = inner.binding(letter)
        bound.append(name)

    where = list(_limits(below, above, whole, bound, body, inner))
    sampled = any(Member(name) in where for name in bound)
    restricted = whole or above or (below and r"\in" in _signs_in(below))
    if below and reader.over_sample and not restricted and where:
        cause = f"the sum over {to_unicode(below)} may be meant to stay within the sample"
        if reader.doubt(cause, Variant.INNER_SUM_IN_SAMPLE):
            where += map(Member, bound)
    draws = reader.over_draws or (sampled and above is not None)
    result = replace(inner, over_sample=sampled, over_draws=draws).term(body)
    for name in reversed(bound):
        own = tuple(each for each in where if name in each.units or name == bound[0])
        where = [each for each in where if each not in own]
        parts = (unit(name), own[0] if len(own) == 1 else And(own), result)
        result = Sum(*parts) if operation == "sum" else Fold(operation, *parts)
    return result


def _signs_together(row: Sequence[Tree]) -> int:
    """How many summation signs share one range, as in ΣΣ_U or Σ_{i≠j}Σ."""
    count, ranges = 0, list[Tree]()
    for base, below, _ in map(names.scripts, row):
        if base != _SUM or (below and ranges):
            break
        ranges += [below] if below else []
        count += 1
    first = names.scripts(row[0])[1]
    one_index = first is not None and not _is_set(first) and len(_letters(first)) < 2
    return 1 if one_index else count


def _is_set(tree: Tree) -> bool:
    complement = isinstance(tree, Infix) and tree.level == "sum"
    return names.is_sample(tree) or names.is_population(tree) or complement


def _signs_in(tree: Tree) -> set[str]:
    return {sign for node in tree.walk() if isinstance(node, Infix) for sign in node.operators}


def _letters(below: Tree) -> list[str]:
    """The letters that a range could bind, in order."""
    found: list[str] = []
    for member in members(below):
        chain = isinstance(member, Infix) and member.level == "relation"
        operands = member.operands if isinstance(member, Infix) and chain else factors(member)
        for position, operand in enumerate(operands):
            listed = members(operand.body) if isinstance(operand, Bracket) else (operand,)
            for each in listed if position == 0 or not chain else (operand,):
                name = names.letter(each)
                usable = name and name not in ("N", "n", "U", "S", "s")
                if name and usable and (position == 0 or names.index(each, found)):
                    found.append(name)
    return list(dict.fromkeys(found))


def _named(below: Tree, reader: Reader) -> list[str]:
    """The first letter is bound; a later one too, unless it already names a unit."""
    letters = _letters(below)
    if not letters:
        raise unknown(below, "is not a range that can be read")
    if len(letters) == 1:
        return letters
    outer = {*reader.indices, *reader.elsewhere, *reader.beside}
    listed = {names.letter(member) for member in members(below)}
    if letters[0] in reader.indices and letters[1] not in reader.indices:
        letters = letters[1:]
    return [letters[0], *(each for each in letters[1:] if each not in outer or each in listed)]


def _implicit(body: Tree, count: int, named: list[str], reader: Reader, alone: bool) -> list[str]:
    """The next unbound index letters of the body. Without one, the sum just counts."""
    present = [i for i in names.index_letters(body, reader.indices) if i not in named]
    unbound = sorted(
        (i for i in present if i not in reader.indices), key=reader.elsewhere.__contains__
    )
    chosen = (unbound or present * alone)[:count]
    for letter in chosen:
        reader.convention(f"a sum with no index binds {letter.replace(chr(92) + 'ell', 'ℓ')}")
    return chosen + [f"u{position}" for position in range(count - len(chosen))]


def _limits(
    below: Tree | None,
    above: Tree | None,
    whole: Tree | None,
    bound: list[str],
    body: Tree,
    reader: Reader,
) -> Iterator[Formula]:
    if whole:
        for name in bound:
            yield from events.units_in(name, whole, reader)
    elif below:
        for member in members(below) if above else (below,):
            match member:
                case Infix("relation", (first, start, *rest), ("=", *signs)) if above:
                    index = reader.index(first) or bound[0]
                    yield from _from(index, start, reader)
                    others = Infix("relation", (first, *rest), tuple(signs))
                    yield from events.conditions(others, reader) if rest else ()
                case _:
                    yield from _shared(list(events.conditions(member, reader)), bound, below)
    if above:
        for name in bound:
            yield from _up_to(name, above, body, reader)


def _shared(where: list[Formula], bound: list[str], below: Tree) -> list[Formula]:
    """In ΣΣ_{k∈S} the unnamed index is in the sample too."""
    unnamed = bound[len(_letters(below)) :]
    return where + [Member(name) for name in unnamed if Member(bound[0]) in where]


def _from(index: str, start: Tree, reader: Reader) -> Iterator[Formula]:
    match start:
        case Numeral("1"):
            pass
        case Infix("sum", (other, Numeral("1")), ("+",)) if earlier := reader.index(other):
            yield Before((earlier, index))
        case Numeral(digits) if float(digits) < 1:
            raise NoMeaning("a sum that starts at 0 does not run over the units")
        case _ if isinstance(start, Numeral) or reader.index(start):
            yield Relation(Position(index), ">=", reader.term(start))
        case _:
            raise unknown(start, "is not a lower limit that can be read")


def _up_to(index: str, end: Tree, body: Tree, reader: Reader) -> Iterator[Formula]:
    match end:
        case Letter("N"):
            pass
        case Infix("sum", (Letter("N" | "n") as size, Numeral("1")), ("-",)) if _goes_on(body):
            yield from _up_to(index, size, body, reader)
        case Infix("sum", (other, Numeral("1")), ("-",)) if later := reader.index(other):
            yield Before((index, later))
            yield from [Member(index)] if reader.over_draws else ()
        case Letter("n") if reader.scope.fixed_size:
            reader.convention("a sum from 1 to n runs over the sample")
            yield Member(index)
        case Letter("n"):
            raise NoMeaning("a sum up to n needs a fixed-size design; or write it over i ∈ S")
        case Infix("sum", (Letter("N"), Numeral()), ("-",)):
            yield Relation(Position(index), "<=", reader.term(end))
        case _ if reader.index(end) and not reader.over_draws:
            yield Relation(Position(index), "<=", reader.term(end))
        case _:
            raise unknown(end, "is not an upper limit that is known: only N and n are")


def _goes_on(body: Tree) -> bool:
    """Whether the body is a sum over the later units, which is empty at the last one."""
    for base, below, _ in map(names.scripts, factors(body)):
        if base == _SUM and isinstance(below, Infix):
            return below.operators == (">",) or "+" in _signs_in(below)
    return False


def _is_over_samples(below: Tree, body: Tree, reader: Reader) -> bool:
    first = members(below)[0] if members(below) else below
    row = [f for node in body.walk() if isinstance(node, Product) for f in node.factors]
    weighted = any(
        names.bare(a) in ("p", "P", "Pr") and isinstance(b, Bracket) and _names_sample(b.body)
        for a, b in pairwise(row)
    )
    if isinstance(first, Infix) and first.level == "relation":
        left, right = first.operands[0], first.operands[-1]
        if reader.index(left) and names.is_sample(right):
            return weighted and not names.index_letters(body)
        return names.is_sample(left) or (isinstance(left, Bracket) and names.is_sample(left.body))
    if names.is_sample(first) and not weighted and not names.index_letters(body):
        reader.doubt("a sum over s with no p(s) and no index may be over units or over samples")
    return names.is_sample(first) and (weighted or first != below)


def _names_sample(tree: Tree) -> bool:
    return names.is_sample(tree) or (isinstance(tree, Infix) and names.is_sample(tree.operands[0]))


def _over_samples(below: Tree, body: Tree, reader: Reader) -> Term:
    where, design = tuple(events.conditions(below, reader)), reader.scope.design
    row = [*(Indicator(each) for each in where), *_flat(reader.term(body))]
    if SampleProbability() in row:
        row.remove(SampleProbability())
        return Expect(SAMPLE, Multiply(tuple(row)))
    if design == DesignClass.SRS:
        reader.convention("a sum over samples runs over those of size n")
        count = Apply("binomial", (Constant("N"), Constant("n")))
        return count * Expect(SAMPLE, Multiply(tuple(row)))
    if design == DesignClass.FIXED_SIZE:
        reader.convention("a sum over samples runs over those of size n")
        row.insert(0, Indicator(Relation(sample_size(), "=", Constant("n"))))
    return SampleSum(Multiply(tuple(row)))


def _flat(term: Term) -> Iterator[Term]:
    if isinstance(term, Multiply):
        for factor in term.factors:
            yield from _flat(factor)
    else:
        yield term


def extreme(word: str, row: Sequence[Tree], reader: Reader) -> Term:
    """A supremum or infimum over a vector, an estimator or a design. A minimum is read as one."""
    below, body = names.scripts(row[0])[1], row[1:]
    if below is None or not body:
        raise unknown(row[0], "needs a range and a body")
    kind: Literal["sup", "inf"] = "sup" if word in ("sup", "max") else "inf"
    listed = [each.name for each in members(below) if isinstance(each, Letter)]
    stated = [each for each in members(below) if not isinstance(each, Letter)]
    candidates = (n.name for each in stated for n in each.walk() if isinstance(n, Letter))
    letters = listed or [next(candidates, "")]
    inner = reader
    for letter in letters:
        inner = quantifying(letter, inner)
    result = inner.term(row_of(tuple(body)))
    for letter in reversed(letters):
        given = reader.scope.ranges.get(letter)
        trees = stated if stated and letter == letters[-1] else [given] if given else []
        parts = tuple(part for tree in trees for part in conjuncts(inner.statement(tree)))
        where = And(parts) if parts else TRUE
        result = Bound(kind, variable(letter, (where, result), reader), where, result)
    return result


def quantifying(letter: str, reader: Reader) -> Reader:
    return reader if letter == "p" or letter in reader.scope.estimators else reader.over(letter)


def variable(letter: str, within: Sequence[Node], reader: Reader) -> Variable:
    """A bound letter is a vector if it is ever indexed."""
    if letter == "p":
        return DESIGN
    if letter in reader.scope.estimators:
        return Variable("estimator", letter)
    kinds = {kind for node in within for kind, name in node.free if name == letter}
    if len(kinds & {"real", "vector", "table"}) > 1 or kinds & {"table", "signs", "unit"}:
        raise NoMeaning(f"{letter} is bound, but is not used as one number or one vector")
    return Variable("vector" if "vector" in kinds else "real", letter)
