"""Terms and formulas written back as syntax trees, to be shown to a reader."""

from dataclasses import replace

from exactmm.logic import terms as t
from exactmm.logic.sorts import DRAW, UNITS, letter_of, lineage, sort_of
from exactmm.logic.substitution import substitute
from exactmm.notation import NotationError, parse, to_unicode
from exactmm.notation.alphabet import SYNONYMS
from exactmm.notation.syntax import (
    Bracket,
    Choose,
    Factorial,
    Infix,
    Letter,
    Listing,
    Mark,
    Numeral,
    Prefix,
    Product,
    Prose,
    Quantified,
    Root,
    Scripted,
    Styled,
    Tree,
    Word,
    factors,
    listing,
    product,
    relation,
)

_OPERATORS = {"!=": r"\ne", "<=": r"\le", ">=": r"\ge"}
_SAMPLE = Letter("S")
_MINUS_ONE = t.number(-1)


def show(node: t.Node) -> str:
    r"""A term or formula in one line of Unicode, with units, sample and signs left unquantified.

    >>> from exactmm.logic.claims import Claim, provisos
    >>> from exactmm.reading import Context, read_term
    >>> term = read_term(r"\frac{1}{N-1}\sum_{i\ne j}\frac{1}{\pi_{ij}}", Context())
    >>> [show(each) for each in provisos(Claim(t.Relation(term, "=", term)))]
    ['N − 1 ≠ 0', 'π_ij > 0 for i ≠ j']
    """
    return to_unicode(_syntax(node))


def _syntax(node: t.Node) -> Tree:
    match node:
        case t.Formula():
            return _stated(node)
        case t.Vector(variable, body):
            over = relation(_index(variable.name), r"\in", Letter("U"))
            return Scripted(_bracket(_term(body)), over, None)
        case t.Procedure(_, body):
            return _term(body)
        case t.Term():
            return _term(node)
    raise TypeError(node)


def _stated(formula: t.Formula) -> Tree:
    """Without the quantifiers that free letters imply, and with their conditions last."""
    opened = formula
    while isinstance(opened, t.ForAll) and opened.variable.kind in ("unit", "sample", "signs"):
        opened = opened.body
    plain = _with_plain_indices(opened)
    if opened is formula or not isinstance(plain, t.Implies):
        return _formula(plain)
    conditions = listing(tuple(map(_formula, t.conjuncts(plain.condition))))
    return Listing((_operand(plain.consequence), Prose("for"), conditions))


def _with_plain_indices(formula: t.Formula) -> t.Formula:
    """With no primes on free indices, where others will do."""
    spare = [letter for letter in "ijkl" if letter not in formula.units]
    odd = [index for index in formula.units if index[-1] in "'°" and sort_of(index) == UNITS]
    return substitute(formula, {t.unit(old): new for old, new in zip(odd, spare, strict=False)})


def _named(latex: str) -> Tree:
    try:
        return parse(latex.partition("#")[0] or "x")
    except NotationError:
        return Word(latex)


def _index(name: str) -> Tree:
    name = letter_of(name)
    if name.startswith("@"):
        return Scripted(Letter("k"), _index(name[1:]), None)
    plain = name.replace("°", "").replace("'", "′")
    return Numeral(name) if name.isdigit() else Letter(SYNONYMS.get(plain, plain))


def _subscripted(base: Tree, indices: tuple[str, ...]) -> Tree:
    if not indices:
        return base
    if isinstance(base, Product):
        return Product((_subscripted(base.factors[0], indices), *base.factors[1:]))
    named = (x for i in indices for x in lineage(i) if x == i or not x.endswith("°"))
    indices = tuple(map(letter_of, named))
    apart = any(len(index) > 1 and index.isdigit() for index in indices)
    below = listing(tuple(map(_index, indices))) if apart else product(tuple(map(_index, indices)))
    if isinstance(base, Scripted) and base.below is None:
        return replace(base, below=below)
    return Scripted(base, below, None)


def _bracket(tree: Tree, opening: str = "(", closing: str = ")") -> Tree:
    return Bracket(opening, tree, closing)


def _term(term: t.Term) -> Tree:
    match term:
        case t.Number(value):
            size: Tree = Numeral(str(abs(value.numerator)))
            if value.denominator > 1:
                size = Product((size, Mark("/"), Numeral(str(value.denominator))))
            return Prefix("-", size) if value < 0 else size
        case t.Constant(name):
            return Letter(r"\pi" if name == "pi" else name)
        case t.Symbol(name, indices):
            return _subscripted(_named(name), indices)
        case t.Sign(name, index):
            return _subscripted(_named(name), (index,))
        case t.Size("element" | "draw" as sort, indices):
            return _subscripted(Letter("n" if sort == DRAW else "M"), indices)
        case t.Size(sort, indices):
            return _subscripted(_named(sort), indices)
        case t.SubsampleSize(indices):
            return _subscripted(Letter("m"), indices)
        case t.Chance(index):
            return _subscripted(Letter("p"), (index,))
        case t.Position(index):
            return _index(index)
        case t.Inclusion(indices):
            return _subscripted(Letter(r"\pi"), indices)
        case t.SampleProbability():
            return Product((Letter("p"), _bracket(_SAMPLE)))
        case t.Indicator(t.Member(index)):
            return _subscripted(Letter("I"), (index,))
        case t.Indicator(event):
            return Product((Styled(r"\mathbf", Numeral("1")), _bracket(_formula(event))))
        case t.Add(terms):
            return _series([_term(each) for each in terms])
        case t.Multiply(parts):
            return _product(parts)
        case t.Power(_, t.Number(value)) if value == -1:
            return _product((term,))
        case t.Power(base, exponent):
            inner = _tight(base)
            if isinstance(inner, Scripted) and inner.above is None:
                return replace(inner, above=_term(exponent))
            return Scripted(
                _bracket(inner) if isinstance(inner, Scripted) else inner, None, _term(exponent)
            )
        case t.Apply():
            return _application(term)
        case t.Estimate(name, outcomes):
            return Product((Scripted(_named(name), _SAMPLE, None), _bracket(_vector(outcomes))))
    return _binder(term)


def _vector(vector: t.Vector) -> Tree:
    body = vector.body
    if isinstance(body, t.Symbol) and body.indices == (vector.variable.name,):
        return Scripted(_named(body.name), _SAMPLE, None)
    return Scripted(
        _bracket(_term(body)), relation(_index(vector.variable.name), r"\in", _SAMPLE), None
    )


def _series(parts: list[Tree]) -> Tree:
    if len(parts) < 2:
        return parts[0] if parts else Numeral("0")
    signs = tuple("-" if isinstance(part, Prefix) else "+" for part in parts[1:])
    rest = (part.body if isinstance(part, Prefix) else part for part in parts[1:])
    return Infix("sum", (parts[0], *rest), signs)


def _product(parts: tuple[t.Term, ...]) -> Tree:
    if parts[:1] == (_MINUS_ONE,) and parts[1:]:
        rest = _product(parts[1:]) if parts[2:] else _term(parts[1])
        return Prefix("-", _bracket(rest) if isinstance(rest, Infix | Prefix) else rest)
    under = [x.base for x in parts if isinstance(x, t.Power) and x.exponent == _MINUS_ONE]
    over = [x for x in parts if not (isinstance(x, t.Power) and x.exponent == _MINUS_ONE)]
    row: list[Tree] = []
    for position, part in enumerate(over):
        tree, last = _term(part), position == len(over) - 1 and not under
        open_ended = any(
            x == Mark("/") or isinstance(getattr(x, "base", x), Mark | Word) for x in factors(tree)
        )
        loose = isinstance(tree, Infix | Prefix) or (open_ended and not last)
        pieces = (_bracket(tree),) if loose else factors(tree)
        row += [Mark(r"\cdot")] * (bool(row) and isinstance(pieces[0], Numeral)) + list(pieces)
    row = row or [Numeral("1")]
    if under:
        row += [Mark("/"), _tight(under[0] if len(under) == 1 else t.Multiply(tuple(under)))]
    return product(tuple(row))


def _tight(term: t.Term) -> Tree:
    tree = _term(term)
    loose = isinstance(tree, Infix | Prefix | Product | Root | Factorial)
    return _bracket(tree) if loose else tree


def _application(term: t.Apply) -> Tree:
    arguments = tuple(map(_term, term.arguments))
    match term.function:
        case "abs":
            return _bracket(arguments[0], "|", "|")
        case "sqrt":
            return Root(arguments[0])
        case "factorial":
            return Factorial(_tight(term.arguments[0]))
        case "binomial":
            return Choose(*arguments)
    return Product((Word(term.function), _bracket(listing(arguments))))


def _binder(term: t.Term) -> Tree:
    match term:
        case t.Sum(variable, t.TRUE, t.Indicator(t.Member(index))) if index == variable.name:
            return _bracket(_SAMPLE, "|", "|")
        case t.Expect(variable, body):
            sign = (
                Letter("E")
                if variable == t.SAMPLE
                else Scripted(
                    Letter("E"),
                    Numeral("2") if variable == t.SUBSAMPLE else _named(variable.name),
                    None,
                )
            )
            return Product((sign, _bracket(_term(body), "[", "]")))
        case t.SampleSum(body):
            operator = Scripted(Mark(r"\sum"), relation(_SAMPLE, r"\subset", Letter("U")), None)
        case t.Sum(variable, where, body):
            operator = Scripted(Mark(r"\sum"), _range(variable, where), None)
        case t.Fold(operation, variable, where, body) | t.Bound(operation, variable, where, body):
            fold = Mark(r"\prod") if operation == "product" else Word(operation)
            operator = Scripted(fold, _range(variable, where), None)
        case _:
            raise TypeError(term)
    inner = _term(body)
    return Product(
        (operator, *factors(_bracket(inner) if isinstance(inner, Infix | Prefix) else inner))
    )


def _variable(variable: t.Variable) -> Tree:
    return _index(variable.name) if variable.kind == "unit" else _named(variable.name)


def _range(variable: t.Variable, where: t.Formula) -> Tree:
    conditions = t.conjuncts(where)
    if not conditions:
        return _variable(variable)
    stated = listing(tuple(map(_formula, conditions)))
    if isinstance(conditions[0], t.Member) and conditions[0].index == variable.name:
        return stated
    return Listing((_variable(variable), Mark(":"), stated))


def _formula(formula: t.Formula) -> Tree:
    match formula:
        case t.Relation(t.Inclusion() | t.SampleProbability() as left, "!=", t.ZERO):
            return relation(_term(left), ">", Numeral("0"))
        case t.Relation(left, operator, right):
            return relation(_term(left), _OPERATORS.get(operator, operator), _term(right))
        case t.Member(index) | t.Not(t.Member(index)):
            return relation(
                _index(index),
                r"\notin" if isinstance(formula, t.Not) else r"\in",
                _subscripted(_SAMPLE, lineage(index)[:-1]),
            )
        case t.Drawn((draw, index)):
            return relation(Scripted(Letter("k"), _index(draw), None), "=", _index(index))
        case t.LayoutIs(layout):
            return Listing((Letter("p"), Prose(f"is {layout.name}")))
        case t.Same((i, j)) | t.Not(t.Same((i, j))):
            return relation(_index(i), r"\ne" if isinstance(formula, t.Not) else "=", _index(j))
        case t.Before((i, j)) | t.Not(t.Before((i, j))):
            return relation(_index(i), r"\ge" if isinstance(formula, t.Not) else "<", _index(j))
        case t.DesignIs(design):
            return Listing((Letter("p"), Prose(f"is {design}")))
        case t.Not(t.ForAll(variable, t.Not(body))):
            return Quantified(r"\exists", _variable(variable), _formula(body))
        case t.Not(body):
            return Prefix(r"\neg", _bracket(_formula(body)))
        case t.ForAll(variable, body):
            return Quantified(r"\forall", _variable(variable), _formula(body))
        case t.Implies(condition, consequence):
            return Infix(
                "implication", (_operand(condition), _operand(consequence)), (r"\Rightarrow",)
            )
        case t.And((only,)) | t.Or((only,)):
            return _formula(only)
        case t.And(()) | t.Or(()):
            return Word("true" if formula == t.TRUE else "false")
        case t.And(parts):
            return Infix("and", tuple(map(_operand, parts)), (r"\land",) * (len(parts) - 1))
        case t.Or(parts):
            return Infix("or", tuple(map(_operand, parts)), (r"\lor",) * (len(parts) - 1))
    raise TypeError(formula)


def _operand(formula: t.Formula) -> Tree:
    tree = _formula(formula)
    loose = isinstance(tree, Quantified) or (isinstance(tree, Infix) and tree.level != "relation")
    return _bracket(tree) if loose else tree
