"""The paper's proofs as written down: altered in any way that matters, they fail."""

from dataclasses import replace
from random import Random

import pytest

from benchmarks.planting import ERRORS, LINES, mutants, rewrites
from exactmm.checking.verdicts import Verdict
from exactmm.proofs.audit import audit
from exactmm.proofs.results import Role
from proofs_check.paper import PAPER
from tests.proofs import shared_work
from tests.proofs.shared_work import in_one_process  # noqa: F401

PROOFS = {proof.id: proof for proof in PAPER.results}


@pytest.fixture(scope="module")
def bench():
    return shared_work.bench()


def audited(proof):
    return audit(replace(PAPER, findings=(), without={}), [proof], max_n=2).proofs[0]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("theorem-1/lower-bound", r"\ge", ">"),
        ("theorem-1/lower-bound", r"{1-\pi_i}", "{1}"),
        ("theorem-2/equivalence", r"\Delta_{ij} = 0,\quad i \ne j", r"p \text{ is poisson}"),
        ("theorem-3/minimax-value", "= V_n", "< V_n"),
        ("theorem-3/a-level-exists", "H(c) = n", r"H(c) = n \land c < 1"),
        ("proposition-4/admissible", r"\operatorname{unbiased}(\delta) \land ", ""),
        ("proposition-5/equivariant", r" + \sum_{i=1}^N c_i", ""),
        ("proposition-6/attained", r"\sup", r"\inf"),
    ],
)
def test_a_stronger_statement_fails_though_every_step_is_true(name, old, new):
    line, proof = LINES[name], PROOFS[name.partition("/")[0]]
    assert old in line.latex
    stronger = replace(line, latex=line.latex.replace(old, new))
    report = audited(replace(proof, lines=[stronger]))
    assert not report.verdict.holds
    assert report.held_back_by == (name,)


@pytest.mark.parametrize(
    ("result", "hypothesis"),
    # The engines take π_i > 0 for granted of every design, so that one cannot be dropped.
    [key for key in PAPER.without if key[1] not in ("positive inclusion", "ordered bounds")],
)
def test_without_a_needed_hypothesis_the_audit_fails(result, hypothesis):
    proof = PROOFS[result]
    others = [line for line in proof.assuming if line.name != hypothesis]
    report = audited(replace(proof, assuming=others))
    messages = [each.message for step in report.steps for each in step.results]
    assert report.verdict == Verdict.UNDECIDED
    assert any(f"“{hypothesis}”" in message for message in messages)


def test_every_step_has_a_reason():
    assert not [x.id for x in LINES.values() if x.role != Role.DEFINITION and not x.why]


@pytest.mark.parametrize("kind", ERRORS)
def test_every_error_planted_in_the_heart_of_the_proofs_is_refuted(bench, kind):
    """`python -m benchmarks.mutants` does this for every step."""
    names = ("theorem-1/residual", "theorem-1/bayes-bound", "proposition-6/risk-polynomial")
    lines = [LINES[name] for name in names]
    planted = [(line, x) for line in lines for each, x in mutants(line.latex) if each == kind]
    survivors = [x for line, x in planted if bench.as_typed(line, x) != Verdict.REFUTED]
    # On a seen sign I_i·ε_i, a sum over the sample is the sum over the population.
    assert [x for x in survivors if r"\sum_{i\in S} \frac{r_i}{\pi_i} U_i" not in x] == []
    assert not bench.kernel_accepts(*planted[0])


def test_no_true_rewrite_of_a_display_raises_an_alarm(bench):
    rewritten = [(line, x) for line in PAPER.displayed for x in rewrites(line.latex)]
    rewritten = Random(0).sample(rewritten, 40)
    assert [x for line, x in rewritten if not bench.as_typed(line, x).meets(Verdict.PROVED)] == []
