"""The names with which the prover's doctests read LaTeX and print theorems."""

import pytest

from exactmm.budget import Budget
from exactmm.logic import terms
from exactmm.logic.settings import DesignClass
from exactmm.prover import kernel
from exactmm.prover.tactics.pieces import Algebra, SignedTerm
from exactmm.reading import Context, read_statement, read_term, show


def written(formula):
    """As `show`, but with its outer quantifiers."""
    if isinstance(formula, terms.ForAll):
        return f"∀{formula.variable.name} {written(formula.body)}"
    return show(formula)


def say(found):
    """Print a theorem as Γ ⊢ A. A term of known sign is proved first."""
    theorem = found.prove() if isinstance(found, SignedTerm) else found
    hypotheses = ", ".join(sorted(map(written, theorem.hypotheses)))
    print(f"{hypotheses} ⊢ {written(theorem.conclusion)}".strip())


def formula(latex):
    return read_statement(latex, Context())


@pytest.fixture(autouse=True)
def _doctest_names(request, doctest_namespace):
    if isinstance(request.node, pytest.DoctestItem) and ".prover" in request.node.name:
        doctest_namespace.update(
            say=say,
            show=show,
            formula=formula,
            term=lambda latex: read_term(latex, Context()),
            given=lambda *texts: tuple(kernel.assume(formula(text)) for text in texts),
            algebra=Algebra(DesignClass.ANY, Budget(60)),
        )
