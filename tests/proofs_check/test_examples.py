"""The running examples: small, the same at every step, and true wherever their suppositions are."""

import operator
from fractions import Fraction

import pytest

from exactmm.logic.substitution import canonical
from exactmm.logic.terms import Bound
from exactmm.proofs.results import Role
from proofs_check.paper import PAPER
from tests.proofs.shared_work import DERIVATION

SIGNS = {"=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
UNMET = {
    "theorem-3": {"theorem-3/as-good-as-the-optimum"},
    "proposition-4": {"proposition-4/nowhere-worse"},
}


@pytest.mark.parametrize("proof", PAPER.results, ids=lambda proof: proof.id)
def test_every_line_that_can_be_computed_is_shown_in_small_numbers(proof):
    example = PAPER.examples[proof.id].worked([*proof.assuming, *proof.lines], DERIVATION)
    assert example.unmet <= UNMET.get(proof.id, set())
    unmet = {canonical(DERIVATION[PAPER.lines[x]].meaning.formula) for x in UNMET.get(proof.id, ())}
    for line in (each for each in proof.lines if each.role != Role.SUPPOSITION):
        for link in DERIVATION[line].meaning.links:
            relation = link.claim.relation
            if any(isinstance(x, Bound) and x.kind == "inf" for x in relation.walk()):
                continue
            case = example.cases[line.id, link.tree]
            assert all(abs(x.numerator) < 100 > x.denominator for x in (case.left, case.right))
            if unmet.isdisjoint(DERIVATION[line].hypotheses):
                assert SIGNS[relation.operator](case.left, case.right), line.id


def test_theorem_1_by_hand():
    """The estimate is 2y of the sampled unit, so D is −3, 1, −3 or 5, and E[D²] = 44/4."""
    line = PAPER.lines["theorem-1/bessel-inequality"]
    cases = PAPER.examples["theorem-1"].worked([line], DERIVATION).cases.values()
    bound = 1 / Fraction(1, 2) + 4 / Fraction(1, 2)
    assert [(case.left, case.right) for case in cases] == [(11, 11), (11, bound), (bound, bound)]
