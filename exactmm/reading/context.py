"""The context in which formulas are read, and the reading of single formulas in it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from exactmm.errors import InputError
from exactmm.logic.terms import DesignClass, Formula, Procedure, Term, Variable, Vector, conjuncts
from exactmm.notation import Tree, parse
from exactmm.notation.syntax import Bracket, Infix, Letter, Product, Word, members
from exactmm.reading import names
from exactmm.reading.definitions import defined
from exactmm.reading.interpreter import Interpreter
from exactmm.reading.reader import NoMeaning
from exactmm.reading.scope import Meaning, Scope


@dataclass(frozen=True)
class Context:
    """Each method returns a new context, or raises InputError. All arguments are LaTeX."""

    scope: Scope = field(default_factory=Scope)

    @property
    def design(self) -> DesignClass:
        return self.scope.design

    @property
    def assumptions(self) -> tuple[Formula, ...]:
        return self._assumed[0]

    @property
    def unread_assumptions(self) -> tuple[str, ...]:
        """Why each assumption that has lost its meaning, through a later definition, has."""
        return self._assumed[1]

    @cached_property
    def _assumed(self) -> tuple[tuple[Formula, ...], tuple[str, ...]]:
        formulas, causes = list[Formula](), list[str]()
        for tree in self.scope.assumptions:
            try:
                formulas += conjuncts(_assumption(tree, self.scope))
            except NoMeaning as error:
                causes.append(f"an assumption cannot be read here: {error.cause}")
        return tuple(formulas), tuple(causes)

    def with_design(self, design: str) -> Context:
        if design not in list(DesignClass):
            raise InputError(f"there is no design {design!r}; choose from {', '.join(DesignClass)}")
        return Context(replace(self.scope, design=DesignClass(design)))

    def let(self, latex: str) -> Context:
        """Define or redefine a symbol, a function, a box, or with ⇔ a named statement."""
        scope = self.scope
        match tree := parse(latex):
            case Infix("implication", (Product((Word() as word, Bracket("(", given))), body)):
                meaning = Meaning(tuple(map(names.bare, members(given))), body)
                named = {**scope.propositions, names.spelled(word).text: meaning}
                return Context(replace(scope, propositions=named))
        for member in members(tree):
            match member:
                case Infix("relation", (left, right), ("=" | ":=" | r"\equiv",)) if (
                    found := defined(left, right, scope, anew=True)
                ):
                    scope = found
                case Infix("relation", (left, _), (r"\in",)) if names.index(left, ()):
                    pass
                case _:
                    raise InputError("`let` takes one symbol, an equals sign and its value")
        return Context(scope)

    def assume(self, latex: str) -> Context:
        tree = parse(latex)
        _assumption(tree, self.scope)
        return Context(replace(self.scope, assumptions=(*self.scope.assumptions, tree)))

    def signs(self, latex: str) -> Context:
        return Context(replace(self.scope, signs=self.scope.signs | _letters(latex)))

    def estimator(self, latex: str) -> Context:
        """Declare an arbitrary estimator, to be written δ_S(y_S)."""
        return Context(replace(self.scope, estimators=self.scope.estimators | _letters(latex)))

    def arbitrary(self, latex: str) -> Context:
        """Declare an arbitrary constant, which hides a built-in and is never defined by ``=``."""
        key = names.split(parse(latex), ()).key
        return Context(replace(self.scope, arbitrary=self.scope.arbitrary | {key}))

    def prior(self, measure: str, vector: str) -> Context:
        """Declare a measure to be the law of a vector that is made of signs."""
        return Context(replace(self.scope, priors={**self.scope.priors, measure: parse(vector)}))

    def ranging(self, variable: str, statement: str) -> Context:
        """Say over what an infimum runs when it names only its variable."""
        ranges = {**self.scope.ranges, variable: parse(statement)}
        return Context(replace(self.scope, ranges=ranges))

    def squares_inside(self) -> Context:
        """Take E[X]² for E[X²]."""
        return Context(replace(self.scope, squares_inside=True))

    def directive(self, text: str) -> Context:
        word, rest = [*text.split(maxsplit=1), "", ""][:2]
        rest = rest.strip().strip("$")
        actions = {"design": self.with_design, "let": self.let, "assume": self.assume}
        actions["signs"] = self.signs
        if word == "reset" and not rest:
            return Context()
        if word not in actions:
            known = "design, let, assume, signs, skip or reset"
            raise InputError(f"there is no directive {word!r}; use {known}")
        return Context(replace(actions[word](rest).scope, held=()))


def _letters(latex: str) -> set[str]:
    found = [names.scripts(each)[0] for each in members(parse(latex))]
    if not all(isinstance(each, Letter) for each in found):
        raise InputError(r"give one letter, such as \varepsilon")
    return set(map(names.bare, found))


def _assumption(tree: Tree, scope: Scope) -> Formula:
    formula = Interpreter(scope).statement(tree)
    indices = (index for node in formula.walk() for index in node.units)
    if any(index.isdigit() for index in indices):
        raise NoMeaning("an assumption is about all units; write y_i, and not y_1")
    return formula


def read_term(latex: str, context: Context) -> Term:
    return Interpreter(context.scope).term(parse(latex))


def read_vector(latex: str, context: Context) -> Vector:
    """An expression in whole vectors, such as m + rε, taken entry by entry."""
    return Interpreter(context.scope).vector(parse(latex))


def read_estimator(latex: str, context: Context) -> Procedure:
    """An expression in the sampled y_i."""
    body = Interpreter(context.scope).over("y").term(parse(latex))
    return Procedure(Variable("vector", "y"), body)


def read_statement(latex: str, context: Context) -> Formula:
    return Interpreter(context.scope).statement(parse(latex))
