"""What a name stands for when nothing has given it a meaning.

A plain letter is any real number. Any other name is an unknown: a link that holds whatever its
value is true, and one that does not says nothing.
"""

from dataclasses import replace

from exactmm.logic.settings import DesignClass
from exactmm.logic.sorts import DRAW, UNITS, lineage, sort_of
from exactmm.logic.terms import ONE, Constant, Indicator, Size, Symbol, Term
from exactmm.notation import to_latex
from exactmm.notation.alphabet import FUNCTIONS
from exactmm.notation.syntax import (
    Bracket,
    Letter,
    Numeral,
    Product,
    Scripted,
    Styled,
    Tree,
    Word,
    members,
    rewritten,
)
from exactmm.reading.builtin import DELTA, INDICATOR
from exactmm.reading.lookup import arguments_in, is_arm
from exactmm.reading.names import (
    ANY_INDEX,
    POPULATION_SIZE,
    SAMPLE_SIZE,
    TWO,
    Labels,
    Name,
    bracket_in,
    is_label,
    is_sample,
    letter_of,
    name_of,
    pattern,
    readings,
    upper_limits,
)
from exactmm.reading.powers import finished, raised
from exactmm.reading.scope import Scope, Unsettled, quoted
from exactmm.reading.sets import ALL_ELEMENTS, domain_named

Found = tuple[Term, int]

CURE = "define it, as with % exactmm: let"
DEVIATIONS = frozenset(map(Letter, ("s", "S", r"\sigma")))

_FUNCTION_LETTERS = frozenset(
    map(Letter, ("f", "g", "h", "F", "G", "L", r"\phi", r"\varphi", r"\psi", r"\Phi", r"\Gamma"))
)
_OPERATOR_LETTERS = frozenset(map(Letter, "CEPVv"))
_SETS = frozenset(map(Letter, "USs"))
_NOT_SCALARS = (r"\mathbf", r"\mathbb", r"\mathcal", r"\mathfrak", r"\vec")


def undefined(head: Tree, after: tuple[Tree, ...], scope: Scope) -> Found:
    """The value of a name with its exponent, and how many of the factors after it were used."""
    name, exponent = readings(head)[-1]
    if is_label(exponent) or (isinstance(exponent, Letter) and isinstance(name.base, Styled)):
        name, exponent = readings(head)[0]
    if isinstance(name.base, Word) and " " in name.base.text:
        raise Unsettled(f"“{quoted(head)}” is a quantity in words; write it in symbols")
    if name.base in _SETS and not name.labels and exponent is None and not scope.lenient:
        raise Unsettled(f"{quoted(head)} is a set, not a number; {CURE}")
    if pattern(name) in scope.vocabulary.bounds and all(map(scope.is_index, name.below)):
        scope.notes.constants[name.tree] = None
        return raised(_count(name, scope), exponent, scope), 0
    plain = isinstance(name.base, Letter) and not name.above
    plain = plain and all(map(scope.is_index, name.below))
    reserved = (POPULATION_SIZE, SAMPLE_SIZE, DELTA, INDICATOR) if name.below else _SETS
    bracket = bracket_in(after[0]) if after else None
    if plain and name.below and bracket and (value := _potential(name, bracket, scope)):
        return raised(finished(value, after[0], scope), exponent, scope), 1
    if is_applied(name, after, scope, defined=False):
        return applied(head, after, scope)
    if not plain or name.base in reserved:
        if isinstance(name.base, Word) and not name.base.text.isupper() and after:
            raise Unsettled(f"{quoted(head)} is not defined; {CURE}", head)
        return raised(unknown(name.tree, scope, written=head), exponent, scope), 0
    if name.below and quoted(name.base) in scope.capitalised:
        name = replace(name, base=Letter(quoted(name.base).upper()))
    _doubt_constant(head, name, exponent, scope)
    scope.notes.constants[head if exponent == TWO and name.base in DEVIATIONS else name.tree] = None
    return raised(entry(name.family.latex, name.below, scope), exponent, scope), 0


def entry(called: str, below: Labels, scope: Scope) -> Symbol:
    """An entry of an arbitrary table. An element says which group it is in, so y_hk is y_k."""
    indices = tuple(map(scope.member, below))
    free = [x for x in indices if sort_of(x) == UNITS and x not in scope.bound and x[0].isalpha()]
    if free and scope.vocabulary.layout.within is not None:
        everyone = domain_named(Letter("U"), scope)
        if len(set(indices)) == 2 and set(map(sort_of, indices)) == {UNITS}:
            element = max(free, key=lambda x: (x[0] not in "ghr", indices.index(x)))
            scope.notes.groups[element] = indices[1 - indices.index(element)]
        elif (
            everyone and everyone.sort == ALL_ELEMENTS and len(indices) == 1 and free[0][0] in "kℓl"
        ):
            scope.notes.groups.setdefault(free[0], "")
    groups = {group for index in indices for group in lineage(index)[:-1]}
    return Symbol(called, tuple(index for index in indices if index not in groups))


def _count(name: Name, scope: Scope) -> Term:
    """An upper limit counts what the design leaves unnamed, or else a sort of its own."""
    vocabulary = scope.vocabulary
    if not name.labels and vocabulary.design == DesignClass.ALL:
        return Constant("N")
    if not name.labels and vocabulary.is_replaced and vocabulary.layout.within is None:
        return Size(DRAW)
    if len(name.below) > 1 or name.above or (name.base == SAMPLE_SIZE and not name.below):
        return Symbol(name.family.latex, tuple(map(scope.member, name.below)))
    return Size(name.family.latex, tuple(map(scope.member, name.below)))


def _potential(name: Name, bracket: Bracket, scope: Scope) -> Term | None:
    """Y_i(1) and Y_i(0) are two vectors, and Y_i(I_i) is the one that is observed."""

    def outcome(arm: str) -> Term:
        scope.notes.constants[Product((name.tree, Bracket("(", Numeral(arm), ")")))] = None
        return entry(f"{name.family.latex}({arm})", name.below, scope)

    given = arguments_in(bracket, scope)
    if is_arm(given):
        return outcome(quoted(given[0]))
    arm = name_of(given[0]) if len(given) == 1 else None
    if arm and arm.below == name.below and isinstance(chosen := scope.term(given[0]), Indicator):
        return chosen * outcome("1") + (ONE - chosen) * outcome("0")
    return None


def is_applied(name: Name, after: tuple[Tree, ...], scope: Scope, *, defined: bool) -> bool:
    """Whether the bracket after a name holds its arguments: f(x) is not f times x."""
    bracket = bracket_in(after[0]) if after else None
    is_size = name in (Name(SAMPLE_SIZE), Name(POPULATION_SIZE))
    if bracket is None or (is_size and not is_sample(bracket.body)):
        return False
    shown = quoted(name.tree) + quoted(bracket)
    if name.base in (Letter("O"), Letter("o")):
        raise Unsettled(f"{shown} is an order of magnitude, and not a number")
    function = name.base in _FUNCTION_LETTERS and not defined
    given = arguments_in(bracket)
    alone = name_of(given[0]) is not None or isinstance(given[0], Numeral) if given else False
    bracketed_for_power = after[0] is not bracket and not function and not is_arm(given)
    core = name.base.body if isinstance(name.base, Styled) else None
    operator = isinstance(core or name.base, Word) and not quoted(name.base).isupper()
    if len(members(bracket.body)) > 1 or (alone and not bracketed_for_power):
        return True
    if not defined and (operator or core in _OPERATOR_LETTERS | _FUNCTION_LETTERS):
        return True
    if function and name.base not in bracket.walk():
        scope.convention(f"{shown} is read as a product")
        scope.doubt(f"{shown} may be a function; {CURE}, or write · for a product")
    return False


def applied(head: Tree, after: tuple[Tree, ...], scope: Scope) -> Found:
    """The value of a function that is not defined."""
    bracket = bracket_in(after[0])
    assert bracket is not None
    whole = Product((head, bracket))
    if not scope.lenient:
        cure = f"{CURE}, or write · for a product"
        raise Unsettled(f"{quoted(whole)} is not defined as a function; {cure}", whole)
    return finished(unknown(whole, scope), after[0], scope), 1


def unknown(tree: Tree, scope: Scope, *, written: Tree | None = None, listed: bool = True) -> Term:
    """One arbitrary number for each value of the indices that are written in the tree."""
    written = written or tree
    special = (
        x.command in _NOT_SCALARS and x.body not in _OPERATOR_LETTERS
        if isinstance(x, Styled)
        else isinstance(x, Word) and f"\\{x.text}" in FUNCTIONS and x is tree
        for x in tree.walk()
        if listed
    )
    if not scope.lenient or scope.bindings or any(special):
        raise Unsettled(f"{quoted(written)} is not defined; {CURE}", written)
    if listed:
        scope.notes.unknowns[written] = None
    value = nameless(tree, scope)
    scope.notes.opaque.add(value.name)
    return value


def is_opaque(term: Term, scope: Scope) -> bool:
    """Whether it has an unknown in it, which for all that is known may be random."""
    return any(name in scope.notes.opaque for _, name in term.free)


def nameless(tree: Tree, scope: Scope) -> Symbol:
    """A symbol that is called what the tree looks like, but for its indices."""
    summed = {letter for letter, _ in upper_limits(tree)}
    found: list[Tree] = []

    def blanked(node: Tree) -> Tree | None:
        if letter_of(node) in scope.indices:
            found.append(node)
            return ANY_INDEX
        if not (isinstance(node, Scripted) and (name := name_of(node))):
            return None
        own = [x for x in name.below if scope.is_index(x) and not isinstance(x, Numeral)]
        # The l of t_lin is no index, unless a sum says so.
        ends = own if own[-1:] == [*name.below[-1:]] else []
        own = [x for x in own if letter_of(x) in scope.indices or (x in ends and x not in summed)]
        found.extend(own)
        below = (ANY_INDEX if x in own else rewritten(x, blanked) for x in name.below)
        above = (rewritten(x, blanked) for x in name.above)
        return Name(rewritten(name.base, blanked), tuple(below), tuple(above)).tree

    return Symbol(to_latex(rewritten(tree, blanked)), tuple(map(scope.member, found)))


def _doubt_constant(head: Tree, name: Name, exponent: Tree | None, scope: Scope) -> None:
    shown = quoted(name.tree)
    if name.base in DEVIATIONS and exponent == TWO:
        scope.doubt(f"{quoted(head)} is not defined; {CURE}")
    if name.base == Letter(r"\delta") and len(name.below) == 2:
        scope.doubt(f"{shown} may be Kronecker's delta; {CURE}")
    for kin in scope.vocabulary.entries_for(name.base):
        numbered = all(isinstance(label, Numeral) for label in kin.name.below)
        if name.below and len(kin.name.below) == len(name.below) and numbered:
            scope.doubt(f"{quoted(kin.name.tree)} is defined, but {shown} is read as arbitrary")
        if not name.below and kin.slots and not kin.name.above:
            scope.convention(
                f"{shown} is read as a number, though {quoted(kin.name.tree)} is defined"
            )
        if not name.labels and not kin.name.labels and kin.arguments:
            scope.doubt(f"{shown} is read as a number, though it is defined as a function")
