"""The audit's machinery, on a paper of three lines."""

from exactmm.checking.verdicts import Verdict
from exactmm.proofs import derivation
from exactmm.proofs.audit import audit
from exactmm.proofs.proof import Paper, Proof
from exactmm.proofs.rules import Order
from exactmm.reading import Context

VARIANCE = r"V(\hat t) = \sum_i \frac{1-\pi_i}{\pi_i} y_i^2"
BOUND = r"V(\hat t) \ge \sum_i (1-\pi_i) y_i^2"


def audited(variance=VARIANCE, statement=BOUND, assumed=True, cited=True):
    setting = Proof("setting", "Setting", "", Context())
    setting.define("estimator", r"\hat t = \sum_{i\in S} y_i/\pi_i")
    independent = setting.suppose("independent", r"\Delta_{ij} = 0,\quad i\ne j", why="")
    lemma = Proof("lemma", "Lemma", "", setting.context, assuming=[independent] * assumed)
    diagonal = lemma.step("diagonal", variance, using=[independent] * cited, why="")
    terms = r"\sum_i \frac{1-\pi_i}{\pi_i} y_i^2 \ge \sum_i (1-\pi_i) y_i^2"
    termwise = lemma.step("termwise", terms, why="")
    lemma.step("bound", statement, using=[diagonal, termwise], by=Order(), why="", concludes=True)
    report = audit(Paper("A note", setting, [lemma], [lemma]), [lemma], max_n=3, jobs=1)
    return report.proofs[0], {step.name: step for step in report.steps.values()}


def test_a_sound_proof_is_proved_and_says_what_it_used():
    proof, steps = audited()
    assert (proof.verdict, proof.max_n, proof.held_back_by) == (Verdict.PROVED, 3, ())
    assert steps["diagonal"].uses == ("setting/independent",)
    assert Order.name in proof.rules


def test_a_false_step_is_refuted_at_its_own_line():
    proof, steps = audited(variance=r"V(\hat t) = \sum_i \frac{1-\pi_i}{\pi_i} y_i^2 + 1")
    (result,) = steps["diagonal"].results
    assert proof.verdict == result.verdict == Verdict.REFUTED
    assert result.counterexample.right - result.counterexample.left == 1
    assert steps["termwise"].verdict == Verdict.PROVED


def test_a_step_is_checked_under_the_hypotheses_that_it_names_and_no_others():
    assert audited(cited=False)[1]["diagonal"].verdict == Verdict.REFUTED


def test_true_steps_under_a_wrong_statement_fail():
    proof, steps = audited(statement=r"V(\hat t) \ge \sum_i y_i^2")
    assert (proof.verdict, proof.held_back_by) == (Verdict.REFUTED, ("lemma/bound",))
    assert "does not follow" in steps["bound"].results[0].message


def test_a_result_may_not_rest_on_what_it_does_not_assume():
    proof, steps = audited(assumed=False)
    assert proof.verdict == Verdict.UNDECIDED
    assert "“independent”" in steps["bound"].results[0].message


def test_a_step_beyond_the_kernel_holds_the_result_back(monkeypatch):
    derive = derivation.derive

    def without_the_variance(goal, hypotheses, *rest):
        return None if hypotheses and "Expect" in repr(goal) else derive(goal, hypotheses, *rest)

    monkeypatch.setattr(derivation, "derive", without_the_variance)
    proof, _ = audited()
    assert (proof.verdict, proof.held_back_by) == (Verdict.VERIFIED, ("lemma/diagonal",))
