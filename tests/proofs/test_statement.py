"""A printed statement is the kernel's theorem: read afresh by itself, it means the same."""

import pytest

from exactmm.logic.substitution import canonical
from exactmm.logic.terms import And, conjuncts
from exactmm.notation import to_latex, to_unicode
from exactmm.proofs.statement import statement
from exactmm.reading import Context, read_statement
from proofs_check.paper import PAPER
from tests.proofs.shared_work import DERIVATION

PROOFS = {proof.id: proof for proof in PAPER.results}


def from_nothing(stated):
    """A context that has only what the statement itself declares and defines."""
    context = Context()
    for each in (*stated.variables[1:], *stated.bound):
        for letter in map(to_latex, each.letters):
            if "function" in each.words:
                context = context.estimator(letter)
            elif "real" in each.words and letter not in ("y", r"\pi"):
                context = context.arbitrary(letter + "_i" * ("each unit" in each.words))
    for clause in stated.definitions:
        latex = to_latex(clause.tree)
        if clause.name.startswith("range"):
            context = context.ranging({"δ": r"\delta", "p": "p"}[clause.name[-1]], latex)
        elif clause.name != "independent sampling":
            context = context.let(latex)
    return context


@pytest.mark.parametrize("name", PROOFS)
def test_a_statement_says_all_that_its_theorem_depends_on(name):
    proof = PROOFS[name]
    stated = statement(proof, PAPER.setting, DERIVATION)
    context = from_nothing(stated)

    def reread(line):
        return canonical(read_statement(to_latex(DERIVATION[line].meaning.tree), context))

    lines = {line.name: line for line in (*DERIVATION.beneath(proof.lines), *proof.assuming)}
    theorems = [DERIVATION[line].theorem for line in proof.conclusions]
    assert [clause.name for clause in stated.conclusions] == [x.name for x in proof.conclusions]
    assert [conjuncts(reread(line)) for line in proof.conclusions] == [
        conjuncts(canonical(theorem.conclusion)) for theorem in theorems
    ]
    hypotheses = {reread(lines[clause.name]) for clause in stated.hypotheses}
    assert hypotheses == {each for theorem in theorems for each in theorem.hypotheses}
    free = And((*hypotheses, *(theorem.conclusion for theorem in theorems))).free
    declared = {to_latex(letter) for each in stated.variables for letter in each.letters}
    assert declared == {"N", *(variable.name for variable in free)}


def test_implicit_quantifiers_are_written_where_they_bind():
    stated = statement(PROOFS["theorem-2"], PAPER.setting, DERIVATION)
    assert "∀i: r_i > 0" in [to_unicode(clause.tree) for clause in stated.hypotheses]
    assert "⇔ (∀i, j: Δ_ij = 0" in to_unicode(stated.conclusions[0].tree)


def test_only_the_definitions_that_a_statement_rests_on_are_given():
    def names(name):
        stated = statement(PROOFS[name], PAPER.setting, DERIVATION)
        return {clause.name for clause in stated.definitions}

    assert {"unbiased", "risk", "dominates"} <= names("proposition-4")
    assert names("theorem-1") == {"box", "total", "risk"}
