"""Reading one term, vector, estimator or statement. What cannot be read raises InputError."""

from collections.abc import Callable
from typing import TypeVar

from exactmm.logic.terms import Formula, Node, Procedure, Term, Variable, Vector
from exactmm.notation import Tree, parse
from exactmm.reading.binders import bind
from exactmm.reading.context import Context
from exactmm.reading.limits import check_size, within_depth
from exactmm.reading.links import with_free_letters
from exactmm.reading.names import OUTCOME, Name
from exactmm.reading.readers import scope_for
from exactmm.reading.scope import Scope, Unsettled
from exactmm.reading.symbols import at_outcomes
from exactmm.reading.vectors import vector

Read = TypeVar("Read", bound=Node)


def read_term(latex: str | Tree, context: Context) -> Term:
    r"""The number that an expression stands for.

    >>> from exactmm.reading import show
    >>> show(read_term(r"\sum_s \check y_k", Context().let(r"\check y_k = y_k/\pi_k")))
    '∑_{k∈S} y_k/π_k'
    """
    return _read(
        latex, context, lambda tree, scope: with_free_letters(scope, [tree], []).term(tree)
    )


def read_vector(latex: str, context: Context) -> Vector:
    r"""A vector such as ``m+r\varepsilon`` or ``(y_i/\pi_i)_{i\in U}``."""
    return _read(latex, context, vector)


def read_estimator(latex: str, context: Context) -> Procedure:
    """A named estimator, or an expression in y, as a function of the outcomes."""
    return _read(latex, context, _procedure)


def read_statement(latex: str, context: Context) -> Formula:
    return _read(latex, context, lambda tree, scope: scope.statement(tree))


def _procedure(tree: Tree, scope: Scope) -> Procedure:
    def read(inner: Scope) -> tuple[Node, ...]:
        return (at_outcomes(tree, inner.bindings[Name(OUTCOME)], scope),)

    def build(variable: Variable, body: Term) -> Procedure:
        if variable.kind == "real" and variable in body.free:
            raise Unsettled("y is the vector of outcomes, and needs an index")
        return Procedure(Variable("vector", variable.name), body)

    return bind(Name(OUTCOME), scope, read, build)


def _read(latex: str | Tree, context: Context, read: Callable[[Tree, Scope], Read]) -> Read:
    tree = parse(latex) if isinstance(latex, str) else latex
    scope = scope_for(context.vocabulary, tree)
    with within_depth():
        found = read(tree, scope)
        check_size(found, scope.notes)
    return found
