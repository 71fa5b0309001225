"""Everything that is in force at one place in a document or a proof."""

from dataclasses import dataclass, replace

from exactmm.errors import InputError
from exactmm.logic.settings import WITHOUT_REPLACEMENT
from exactmm.logic.terms import DesignClass, Formula, conjuncts
from exactmm.notation import Tree, parse
from exactmm.notation.syntax import Infix, Letter, Listing, Mark, factors, members
from exactmm.notation.tokens import Token
from exactmm.reading.chains import Chain, chains
from exactmm.reading.definitions import entry_for, is_built_in, try_out
from exactmm.reading.limits import check_size, within_depth
from exactmm.reading.names import PI, POPULATION_SIZE, SAMPLE_SIZE, Name, name_of
from exactmm.reading.readers import scope_for
from exactmm.reading.scope import Circular, Unsettled, quoted
from exactmm.reading.statements import clauses_of
from exactmm.reading.vocabulary import Entry, Vocabulary

_DIRECTIVES = "design, let, assume, signs, skip and reset"


@dataclass(frozen=True)
class Assumption:
    tree: Tree
    formula: Formula
    constants: frozenset[Tree]


@dataclass(frozen=True)
class Context:
    r"""A design class, definitions and assumptions. Each method returns a new context.

    ``open_chain`` is the chain that the next display may continue, and ``carried`` is a display
    whose last member goes on in the next. ``remarked`` has restrictions such as x_k > 0 that the
    running text has made in passing.

    >>> from exactmm.reading import show
    >>> context = Context().directive("design srs").let("f = n/N").assume("f < 1")
    >>> [show(each) for each in context.assumptions]
    ['n/N < 1']
    """

    vocabulary: Vocabulary = Vocabulary()  # noqa: RUF009
    assumed: tuple[Assumption, ...] = ()
    open_chain: Chain | None = None
    carried: tuple[Token, ...] = ()
    remarked: tuple[Tree, ...] = ()

    @property
    def design(self) -> DesignClass:
        return self.vocabulary.design

    @property
    def assumptions(self) -> tuple[Formula, ...]:
        return tuple(dict.fromkeys(x for each in self.assumed for x in conjuncts(each.formula)))

    def directive(self, text: str) -> "Context":
        """Follow a directive such as ``design srs`` or ``let f = n/N``."""
        word, rest = [*text.split(maxsplit=1), "", ""][:2]
        actions = {
            "design": self.with_design,
            "let": self.let,
            "assume": self.assume,
            "signs": self.signs,
        }
        if word == "reset" and not rest:
            return Context()
        if word not in actions:
            raise InputError(f"“{text.strip()[:40]}” is not a directive; they are {_DIRECTIVES}")
        if not rest:
            raise InputError(f"the directive {word} needs something after it")
        return actions[word](rest.strip().strip("$"))

    def interrupted(self) -> "Context":
        """The context after a display that was not read, from which no chain can run on."""
        return replace(self, open_chain=None, carried=())

    def with_design(self, design: DesignClass | str) -> "Context":
        called = design.lower().replace("_", "-").replace(" ", "-")
        if called not in WITHOUT_REPLACEMENT:
            raise InputError(
                f"“{design}” is not a class of designs; they are {', '.join(WITHOUT_REPLACEMENT)}"
            )
        changed = replace(self.vocabulary, design=DesignClass(called))
        return self._with(changed, frozenset({SAMPLE_SIZE, PI}))

    def let(self, latex: str) -> "Context":
        """Define or redefine a name, or with ⇔ a statement."""
        tree = parse(latex)
        if isinstance(tree, Infix) and tree.operators[0] == r"\Leftrightarrow":
            head, *rest = tree.operands
            body = Infix(tree.level, tuple(rest), tree.operators[1:]) if rest[1:] else rest[0]
            return self.defining(self._entry(head, body, ()))
        context = self
        for chain in chains(list(clauses_of(tree)), scope_for(self.vocabulary)):
            context = context._let(chain)
        if context is self:
            raise InputError(f"{quoted(tree)} defines nothing; write NAME = FORMULA")
        return context

    def _let(self, chain: Chain) -> "Context":
        trees = tuple(member.tree for member in chain.members)
        if not chain.relations or chain.relations[0].text not in ("=", ":=", r"\equiv"):
            raise InputError(f"{quoted(trees[0])} is not given a value; write NAME = FORMULA")
        entry = self._entry(trees[0], trees[1], chain.conditions)
        of_design = entry.name.base in (POPULATION_SIZE, SAMPLE_SIZE, PI) and not entry.arguments
        if of_design and is_built_in(trees[0], scope_for(self.vocabulary)):
            # Sums run to N and means use π whatever these letters are made to stand for.
            equation = Infix("relation", trees[:2], ("=",))
            return self.assuming(
                Listing((equation, *(x for c in chain.conditions for x in (Mark(r"\forall"), c))))
            )
        if isinstance(error := try_out(entry, self.vocabulary), Circular):
            raise error
        return self.defining(entry)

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

    def assuming(self, tree: Tree) -> "Context":
        vocabulary = self.vocabulary.noting(tree)
        return replace(
            self, vocabulary=vocabulary, assumed=(*self.assumed, _assumption(tree, vocabulary))
        )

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


def _assumption(tree: Tree, vocabulary: Vocabulary) -> Assumption:
    scope = scope_for(vocabulary, tree)
    with within_depth():
        formula = scope.statement(tree)
        check_size(formula, scope.notes)
    written = (name_of(each) for each in scope.notes.constants)
    letters = {name.base for name in written if name}
    if vocabulary.design != DesignClass.ANY:
        letters |= {SAMPLE_SIZE, PI}
    return Assumption(tree, formula, frozenset(letters))


def _reread(assumption: Assumption, vocabulary: Vocabulary) -> Assumption:
    try:
        return _assumption(assumption.tree, vocabulary)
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
