"""Everything that is in force at one place in a document or a proof."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

from exactmm.errors import InputError
from exactmm.logic.settings import FLAT, Layout, setting
from exactmm.logic.terms import DesignClass, Formula, conjuncts
from exactmm.notation import Tree, parse
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Listing,
    Mark,
    factors,
    members,
)
from exactmm.notation.tokens import Token
from exactmm.reading.chains import Chain, chains
from exactmm.reading.definitions import entry_for, existing, is_built_in, try_out
from exactmm.reading.designs import names_under
from exactmm.reading.limits import check_size, within_depth
from exactmm.reading.lists import written_out
from exactmm.reading.names import (
    DESIGN_LETTER,
    PI,
    POPULATION_SIZE,
    SAMPLE_SIZE,
    Name,
    name_of,
)
from exactmm.reading.readers import scope_for
from exactmm.reading.scope import Circular, Unsettled, quoted
from exactmm.reading.statements import clauses_of
from exactmm.reading.vocabulary import Entry, Origin, Vocabulary

_DIRECTIVES = (
    "design, let, assume, signs, estimator, arbitrary, prior, range, forget, section, here, given, "
    "doubt, squares, skip and reset"
)


@dataclass(frozen=True)
class Assumption:
    tree: Tree
    formula: Formula
    constants: frozenset[Tree]
    origin: Origin = Origin.DECLARED


@dataclass(frozen=True)
class Upcoming:
    """What directives have said about the next display alone.

    Each of ``doubts`` has the number of a link, or 0 for all of them, and a reason.
    """

    given: tuple[Tree, ...] = ()
    doubts: tuple[tuple[int, str], ...] = ()
    squares_inside: bool = False
    skip: bool = False


@dataclass(frozen=True)
class Context:
    r"""A design class, definitions and assumptions. Each method returns a new context.

    ``open_chain`` is the chain that the next display may continue, and ``carried`` is a display
    whose last member goes on in the next. ``declared`` is the design that outlasts a section,
    and ``start`` what ``reset`` goes back to.

    >>> from exactmm.reading import show
    >>> context = Context().directive("design srs").let("f = n/N").assume("f < 1")
    >>> [show(each) for each in context.assumptions]
    ['n/N < 1']
    """

    vocabulary: Vocabulary = Vocabulary()  # noqa: RUF009
    assumed: tuple[Assumption, ...] = ()
    open_chain: Chain | None = None
    carried: tuple[Token, ...] = ()
    declared: tuple[DesignClass, Layout] = (DesignClass.ANY, FLAT)
    start: "Context | None" = None
    upcoming: Upcoming = Upcoming()

    @property
    def design(self) -> DesignClass:
        return self.vocabulary.design

    @property
    def assumptions(self) -> tuple[Formula, ...]:
        return tuple(dict.fromkeys(x for each in self.assumed for x in conjuncts(each.formula)))

    def directive(self, text: str, *, from_outside: bool = False) -> "Context":
        """Follow a directive such as ``design srs``. One from outside outlasts ``reset``."""
        if from_outside:
            context = replace(self.directive(text), start=None)
            return replace(context, start=context)
        word, rest = _split(text)
        origin = Origin.SECTION if word == "here" else Origin.DECLARED
        word, rest = _split(rest) if word == "here" else (word, rest)
        actions: dict[str, Callable[[str], Context]] = {
            "design": lambda x: self.with_design(x, origin),
            "let": lambda x: self.let(x, origin),
            "assume": lambda x: self.assuming(parse(x), origin),
        }
        if origin == Origin.DECLARED:
            actions |= {
                "signs": self.signs,
                "estimator": self.estimator,
                "arbitrary": self.arbitrary,
                "prior": lambda x: self.prior(*_parted(x, r"\mu: m + r\varepsilon")),
                "range": lambda x: self.ranging(*_parted(x, r"y: y \in \Theta")),
                "forget": self.forget,
                "given": self._given,
                "doubt": self._doubting,
                "squares": self._squares,
            }
            if word in ("reset", "section") and not rest:
                fresh = replace(self.start or Context(), start=self.start)
                return fresh if word == "reset" else self.new_section()
            if word == "skip":
                return replace(self, upcoming=replace(self.upcoming, skip=True))
        if word not in actions:
            known = (
                _DIRECTIVES if origin == Origin.DECLARED else "design, let and assume after here"
            )
            raise InputError(f"“{text.strip()[:40]}” is not a directive; they are {known}")
        if not rest:
            raise InputError(f"the directive {word} needs something after it")
        return actions[word](rest.strip().strip("$"))

    def new_section(self) -> "Context":
        """The context without what was said to hold ``here``, or was defined only roughly."""
        kept = tuple(each for each in self.assumed if each.origin != Origin.SECTION)
        lasting = (x for x in self.vocabulary.entries if x.body and x.origin != Origin.SECTION)
        vocabulary = replace(self.vocabulary, entries=tuple(lasting))
        return replace(self, vocabulary=vocabulary, assumed=kept)._under(*self.declared)

    def interrupted(self) -> "Context":
        """The context after a display that was not read, from which no chain can run on."""
        return replace(self, open_chain=None, carried=(), upcoming=Upcoming())

    def with_design(self, design: str, origin: Origin = Origin.DECLARED) -> "Context":
        chosen = setting(design)
        return replace(
            self._under(*chosen), declared=chosen if origin == Origin.DECLARED else self.declared
        )

    def _under(self, design: DesignClass, layout: Layout) -> "Context":
        if (design, layout) == (self.design, self.vocabulary.layout):
            return self
        own = self.vocabulary.without(Origin.CUSTOM, Origin.DESIGN)
        entries = (*own.entries, *_names_of(design, layout))
        changed = replace(own, design=design, layout=layout, entries=entries)
        return self._with(changed, frozenset({SAMPLE_SIZE, PI}))

    def let(self, latex: str, origin: Origin = Origin.DECLARED) -> "Context":
        """Define or redefine a name, a set, or with ⇔ a statement."""
        tree = parse(latex)
        if isinstance(tree, Infix) and tree.operators[0] == r"\Leftrightarrow":
            head, *rest = tree.operands
            body = Infix(tree.level, tuple(rest), tree.operators[1:]) if rest[1:] else rest[0]
            return self.defining(replace(self._entry(head, body, ()), origin=origin))
        context = self
        for chain in chains(list(clauses_of(tree)), scope_for(self.vocabulary)):
            context = context._let(chain, origin)
        if context is self:
            raise InputError(f"{quoted(tree)} defines nothing; write NAME = FORMULA")
        return context

    def _let(self, chain: Chain, origin: Origin) -> "Context":
        trees = tuple(member.tree for member in chain.members)
        if not chain.relations or chain.relations[0].text not in ("=", ":=", r"\equiv"):
            raise InputError(f"{quoted(trees[0])} is not given a value; write NAME = FORMULA")
        entry = replace(self._entry(trees[0], trees[1], chain.conditions), origin=origin)
        if origin == Origin.DECLARED and self._is_of_design(entry):
            # Sums run to N and means use π whatever these letters are made to stand for.
            equation = Infix("relation", trees[:2], ("=",))
            return self.assuming(
                Listing((equation, *(x for c in chain.conditions for x in (Mark(r"\forall"), c))))
            )
        if origin == Origin.DECLARED and isinstance(
            error := try_out(entry, self.vocabulary), Circular
        ):
            raise error
        return self.defining(entry)

    def _is_of_design(self, entry: Entry) -> bool:
        """Whether it gives a value to a size or a probability, and not a name to a count."""
        scope, letters = (
            scope_for(self.vocabulary),
            (POPULATION_SIZE, SAMPLE_SIZE, PI, DESIGN_LETTER),
        )
        counts = isinstance(entry.body, Bracket) and entry.body.opening == "|"
        if entry.arguments or counts or entry.name.base not in (*letters, Letter("M"), Letter("m")):
            return False
        old = existing(entry.head, scope)
        return old.origin == Origin.DESIGN if old else is_built_in(entry.head, scope)

    def forget(self, latex: str) -> "Context":
        """Take away what a name has been defined as, so that the next equation may define it."""
        gone = {existing(head, scope_for(self.vocabulary)) for head in members(parse(latex))}
        signatures = {each.signature for each in gone if each}
        kept = (
            x
            for x in self.vocabulary.entries
            if x.signature not in signatures or x.origin == Origin.DESIGN
        )
        return replace(self, vocabulary=replace(self.vocabulary, entries=tuple(kept)))

    def _given(self, latex: str) -> "Context":
        given = (*self.upcoming.given, *written_out(members(parse(latex))))
        return replace(self, upcoming=replace(self.upcoming, given=given))

    def _doubting(self, text: str) -> "Context":
        number, colon, reason = text.partition(":")
        doubt = (
            (int(number), reason.strip())
            if colon and number.isdecimal() and len(number) < 9
            else (0, text)
        )
        return replace(self, upcoming=replace(self.upcoming, doubts=(*self.upcoming.doubts, doubt)))

    def _squares(self, text: str) -> "Context":
        if text != "inside":
            raise InputError("the directive is “squares inside”")
        return replace(self, upcoming=replace(self.upcoming, squares_inside=True))

    def _entry(self, head: Tree, body: Tree, conditions: tuple[Tree, ...]) -> Entry:
        entry = entry_for(head, body, conditions, self.vocabulary)
        if entry is None:
            raise InputError(f"{quoted(head)} is not a name; to state an equation, use assume")
        return entry

    def defining(self, entry: Entry) -> "Context":
        earlier = [old for old in self.vocabulary.entries if old.signature == entry.signature]
        if entry.conditions and earlier and earlier[0].conditions:
            entry = replace(entry, otherwise=earlier[0])
        return self._with(self.vocabulary.defining(entry), frozenset({entry.name.base}))

    def assume(self, latex: str) -> "Context":
        return self.assuming(parse(latex))

    def assuming(self, tree: Tree, origin: Origin = Origin.DECLARED) -> "Context":
        vocabulary = self.vocabulary.noting(tree)
        assumption = replace(_assumption(tree, vocabulary), origin=origin)
        return replace(self, vocabulary=vocabulary, assumed=(*self.assumed, assumption))

    def signs(self, latex: str) -> "Context":
        """Declare letters to be vectors of independent uniform signs."""
        names = _names(latex)
        kept = tuple(each for each in self.vocabulary.entries if each.name.family not in names)
        changed = replace(self.vocabulary, signs=self.vocabulary.signs | names, entries=kept)
        return self._with(changed, frozenset(name.base for name in names))

    def estimator(self, latex: str) -> "Context":
        """Declare letters to be arbitrary estimators."""
        estimators = self.vocabulary.estimators | _names(latex)
        return self._with(replace(self.vocabulary, estimators=estimators))

    def arbitrary(self, latex: str) -> "Context":
        """Declare an arbitrary constant, which hides a built-in and is never defined by ``=``."""
        name = name_of(tree := parse(latex))
        if name is None:
            raise InputError(f"{quoted(tree)} is not a name")
        arbitrary = self.vocabulary.arbitrary | {(name.family, len(name.below))}
        return self._with(replace(self.vocabulary.noting(tree), arbitrary=arbitrary))

    def prior(self, measure: str, vector: str) -> "Context":
        """Declare a measure to be the law of a vector that is defined from signs."""
        priors = ((name, parse(vector)) for name in _names(measure))
        return self._with(replace(self.vocabulary, priors=(*self.vocabulary.priors, *priors)))

    def ranging(self, variable: str, statement: str) -> "Context":
        """Say what a supremum or infimum over this variable ranges over."""
        ranges = ((name, parse(statement)) for name in _names(variable))
        return self._with(replace(self.vocabulary, ranges=(*self.vocabulary.ranges, *ranges)))

    def squares_inside(self) -> "Context":
        """Read E[X]² as E[X²]."""
        return self._with(replace(self.vocabulary, squares_inside=True))

    def bounds_inside(self) -> "Context":
        """Allow arithmetic on a supremum. It may be infinite, so the kernel proves none of that."""
        return self._with(replace(self.vocabulary, bounds_inside=True))

    def _with(self, vocabulary: Vocabulary, letters: frozenset[Tree] = frozenset()) -> "Context":
        """An assumption about a letter that had no meaning takes up the one it is now given."""
        assumed = tuple(
            _reread(each, vocabulary) if each.constants & letters else each for each in self.assumed
        )
        return replace(self, vocabulary=vocabulary, assumed=assumed)


def _split(text: str) -> tuple[str, str]:
    word, rest = [*text.split(maxsplit=1), "", ""][:2]
    return word, rest


def _parted(text: str, example: str) -> tuple[str, str]:
    name, colon, rest = text.partition(":")
    if not colon:
        raise InputError(f"a colon is missing; write it as in {example}")
    return name, rest


@cache
def _names_of(design: DesignClass, layout: Layout) -> tuple[Entry, ...]:
    found = []
    for row, yields in names_under(design, layout):
        entry = entry_for(*parse(row).children, (), Vocabulary(design, layout))  # type: ignore[call-arg, arg-type]
        assert entry is not None
        found.append(replace(entry, origin=Origin.CUSTOM if yields else Origin.DESIGN))
    return tuple(found)


def _assumption(tree: Tree, vocabulary: Vocabulary) -> Assumption:
    scope = scope_for(vocabulary, tree)
    with within_depth():
        formula = scope.statement(tree)
        check_size(formula, scope.notes)
    written = (name_of(each) for each in scope.notes.constants)
    letters = {name.base for name in written if name}
    letters |= {SAMPLE_SIZE, PI}
    return Assumption(tree, formula, frozenset(letters))


def _reread(assumption: Assumption, vocabulary: Vocabulary) -> Assumption:
    try:
        return replace(_assumption(assumption.tree, vocabulary), origin=assumption.origin)
    except Unsettled:
        return assumption


def _names(latex: str) -> frozenset[Name]:
    names = [name_of(factor) for part in members(parse(latex)) for factor in factors(part)]
    found = frozenset(name.family for name in names if name)
    reserved = {Name(Letter(letter)) for letter in ("N", "S", "U", "I", r"\pi")}
    if not names or None in names or found & reserved:
        raise InputError(
            rf"“{latex[:40]}” is not a letter that is free for this, such as \varepsilon"
        )
    return found
