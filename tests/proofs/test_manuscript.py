"""Edits of a manuscript that has the paper's formulas, and words of our own."""

import re

import pytest

from exactmm.checking.verdicts import Verdict
from exactmm.notation import to_latex
from tests.proofs import dummy, shared_work
from tests.proofs.dummy import TEXT, edited, part
from tests.proofs.shared_work import in_one_process  # noqa: F401

NORM = r"\[ \|U_i\|_2^2=\mathbb{E}[I_i]=\pi_i \]"


@pytest.fixture(scope="module")
def bench():
    return shared_work.bench(dummy.paper())


def failing(report):
    results = (result for _, result in report.results)
    return [(x.line, x.verdict) for x in results if not x.verdict.meets(Verdict.PROVED)]


def messages(report):
    return " ".join(result.message for _, result in report.results)


def after(bench, *edit):
    text, line = edited(*edit)
    return bench.report(text, near=line), line


def test_the_audited_text_passes_and_every_relation_is_accounted_for(bench):
    report = bench.report(TEXT)
    assert (failing(report), report.missing, report.reworded, report.letters) == ([], (), (), ())
    assert (len(report.displays), len(report.inline)) == (84, 101)
    assert [x.verdict for x in report.inline].count(Verdict.SKIPPED) == 3
    assert {each.state for each in report.wordings} == {"audited"}


@pytest.mark.parametrize(
    ("edit", "verdict"),
    [
        (("other", "abstract", "(y_i-m_i)/", "(y_i+m_i)/"), "refuted"),
        (("setup", "setting", "r_i>0", r"r_i\ge0"), "refuted"),
        (("setup", "setting", r"\Theta_s\to", r"\Theta\to"), "undecided"),
        (("statement", "theorem-1", r"\pi_i>0", r"\pi_i\ge0"), "refuted"),
        (("statement", "theorem-1", r"\pi_i>0", r"\pi_i>1/2"), "undecided"),
        (("statement", "theorem-2", r"i\ne j", "i=j"), "undecided"),
        (("statement", "proposition-5", r")=\lambda\hat", r")\le\lambda\hat"), "undecided"),
        (("proof", "theorem-1", r"<\infty", r">\infty"), "undecided"),
        (("proof", "theorem-1", r"$s\not\ni i$", r"$s\ni i$"), "refuted"),
        (("proof", "theorem-1", r"[I_i]=\pi_i", "[I_i]"), "undecided"),
        (("proof", "theorem-1", NORM, r"\[ 1+1=2 \]"), "undecided"),
        (("proof", "theorem-2", "$y=m+", "$y=m-"), "refuted"),
        (("proof", "theorem-2", "p(s)>0", r"p(s)\ge0"), "refuted"),
        (("proof", "theorem-2", "for every", "for some"), "undecided"),
        (("proof", "theorem-3", "H(c)=N", "H(c)=2N"), "refuted"),
        (("proof", "proposition-4", "[Z_i]=0", "[Z_i^3]=0"), "refuted"),
    ],
)
def test_a_fault_shows_at_its_own_line_alone(bench, edit, verdict):
    report, line = after(bench, *edit)
    assert set(failing(report)) == {(line, verdict)}


@pytest.mark.parametrize(
    "edit",
    [
        ("other", "setting", "a_i=0", "a_i=1"),
        ("setup", "setting", "r_i>0", "a_i<b_i"),
        ("statement", "theorem-2", r"\Delta_{ij}=0", r"\pi_{ij}=\pi_i\pi_j"),
        ("statement", "theorem-2", r"i\ne j", "i<j"),
        ("statement", "theorem-2", r"p;y)=D_{\pi}", r"p;y)-D_{\pi}=0"),
        ("proof", "theorem-1", r"U_i=I_i\varepsilon_i", r"\varepsilon_iI_i=U_i"),
        ("proof", "theorem-1", r"=\mathbb{E}[I_i]=", "="),
        ("proof", "theorem-1", NORM, r"\[ \|U_i\|_2^2=E[I_i] \] \[ =\pi_i \]"),
        ("proof", "theorem-1", r"m_i,\quad F(", r"m_i \] \[ F("),
        ("proof", "theorem-3", r"cr_i\ge1", r"r_i\ge1/c"),
    ],
)
def test_an_equivalent_rewriting_passes(bench, edit):
    report, _ = after(bench, *edit)
    assert (failing(report), report.missing) == ([], ())


@pytest.mark.parametrize(
    ("owner", "place", "new", "verdict"),
    [
        ("theorem-1", NORM, r"\[ E[U_i]=0 \]", None),
        ("theorem-1", NORM, r"\[ E[U_i]=\pi_i \]", "refuted"),
        ("theorem-1", NORM, r"\[ E[D]=0 \]", None),
        ("theorem-1", NORM, r"\[ y_i=m_i \]", "refuted"),
        ("theorem-1", NORM, r"\[ W_i=U_i/\pi_i \] so \[ E[W_i^2]=1/\pi_i \]", None),
        ("theorem-1", NORM, r"\[ W_i=U_i/\pi_i \] so \[ E[W_i^2]=1 \]", "refuted"),
        ("theorem-1", NORM, r"If $\pi_i=1$ then $E[U_i^2]=1$.", None),
        ("theorem-1", NORM, r"Hence $E[U_i^2]=1$.", "refuted"),
        ("theorem-3", r"$\pi_i^{*}=cr_i$", r"\[ cr_i<1 \]", None),
        ("theorem-3", r"$H(0)=0$", r"\[ cr_i<1 \]", "refuted"),
    ],
)
def test_a_new_formula_is_checked_with_the_lines_above_it(bench, owner, place, new, verdict):
    report, line = after(bench, "proof", owner, place, f"{place} {new}")
    assert failing(report) == ([(line, verdict)] if verdict else [])


def test_a_statement_in_other_words_is_undecided_at_their_line(bench):
    first = re.findall(r"some words \w+", part("statement", "proposition-4"))[-1]
    report, line = after(bench, "statement", "proposition-4", first, f"not {first}")
    assert failing(report) == [(line, "undecided")]
    assert [(x.owner, x.part) for x in report.faults] == [("proposition-4", "wording")]


def test_a_letter_that_a_statement_only_names_is_one_of_its_words(bench):
    report, line = after(bench, "statement", "proposition-4", r"$\hat{T}$", r"$\delta$")
    assert failing(report) == [(line, "undecided")]


def test_layout_comments_and_emphasis_are_no_words(bench):
    report, _ = after(bench, "statement", "theorem-1", "some words", "\\emph{Some}%x\n\n ~words")
    assert (failing(report), report.wordings[0].state) == ([], "audited")


def test_other_words_in_a_proof_are_listed_and_do_not_fail(bench):
    report, line = after(bench, "proof", "proposition-5", "some words", "other words")
    assert (failing(report), [paragraph for _, paragraph in report.reworded]) == ([], [line])


def test_a_proof_that_is_missing_or_has_lost_a_step_is_named(bench):
    report = bench.report(TEXT.replace(part("proof", "proposition-5"), "").replace(NORM, ""))
    assert "Proposition 5 has no proof; it needs midpoint, expansion" in messages(report)
    assert "the proof of Theorem 1 has lost norm" in messages(report)
    assert {each.owner for each in report.faults} == {"theorem-1", "proposition-5"}


def test_a_step_does_not_count_in_another_proof(bench):
    last = part("proof", "proposition-5")
    moved = TEXT.replace(NORM, "").replace(last, last.replace(r"\end", rf"{NORM} \end"))
    assert bench.report(moved).missing == ("theorem-1/norm",)


def test_a_proof_may_move(bench):
    moved = part("proof", "proposition-5")
    report = bench.report(moved + TEXT.replace(moved, ""))
    assert (failing(report), report.reworded) == ([], ())


@pytest.mark.parametrize(
    ("owner", "old", "new", "message"),
    [
        (
            "proposition-6",
            "{theorem-1}",
            "{theorem-2}",
            "Proposition 6 → Theorem 2 → Proposition 6",
        ),
        ("theorem-1", r"\ref{step of theorem-1}", r"\ref{step of theorem-2}", "in a circle"),
        ("proposition-6", "{theorem-1}", "{proposition-6}", "leans on Proposition 6 itself"),
        ("proposition-6", "{theorem-1}", "{nothing}", "labels no result"),
        ("proposition-5", r"\end", r"By Theorem~\ref{proposition-5}. \end", "itself"),
        ("proposition-5", "{proposition-5}]", "{theorem-1}]", "its heading"),
    ],
)
def test_references_are_followed(bench, owner, old, new, message):
    text, line = edited("proof", owner, old, new)
    report = bench.report(text, near=line + old.endswith("]"))
    assert (line, "undecided") in failing(report)
    assert message in messages(report)


def test_a_proof_may_say_what_it_has_proved(bench):
    done = r"This proves Theorem~\ref{proposition-5}. \end"
    assert failing(after(bench, "proof", "proposition-5", r"\end", done)[0]) == []


def renamed(text, *pairs):
    for pattern, new in pairs:
        text = re.sub(pattern, lambda _: new, text)  # noqa: B023
    return text


def test_letters_that_are_renamed_throughout_are_matched(bench):
    radius, own = r"r(?=_[ijs]|\\varepsilon)", part("proof", "proposition-4")
    text = TEXT.replace(own, own.replace("U_", "W_"))
    text = renamed(text, (radius, r" \rho "), (r"\\delta", " d"), (r"D(?=_\{\\pi)", "B"))
    report = bench.report(text)
    assert (failing(report), report.reworded) == ([], ())
    assert {(to_latex(old), to_latex(new), owner) for old, new, owner in report.letters} == {
        ("r", r"\rho", ""),
        (r"\delta", "d", ""),
        (r"D_{\pi}", "B", ""),
        ("U", "W", "proposition-4"),
    }


def test_a_renaming_that_misses_a_place_fails_there(bench):
    kept = "$r_i>0$"
    before, _, rest = TEXT.rpartition(kept)
    before, rest = (renamed(x, (r"r(?=_[ijs]|\\varepsilon)", "w")) for x in (before, rest))
    line = before.count("\n") + 1
    assert failing(bench.report(before + kept + rest, near=line)) == [(line, "undecided")]


def test_two_letters_may_not_become_one(bench):
    text = renamed(TEXT, (r"b(?=_i)", "a"))
    line = TEXT[: TEXT.index(r"\[")].count("\n") + 1
    assert (line, "refuted") in failing(bench.report(text, near=line))
