"""What the sentence around a display changes in its verdict."""

import pytest

TOTAL = r"$$\hat t = \sum_s y_k/\pi_k$$ <!-- exactmm: design fixed-size -->" + "\n\n"
NO_VARIANCE = r"$$V(\hat t) = 0$$"
DIAGONAL, WRONG = r"$$\pi_{kl} = \pi_k$$", r"$$\pi_{kl} = 2\pi_k$$"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (rf"If $y_k = c\pi_k$, then {NO_VARIANCE} In general {NO_VARIANCE}", "proved refuted"),
        (rf"Suppose $y_k = \pi_k$. Then {NO_VARIANCE}", "proved"),
        (rf"It is exact if $y_k = c\pi_k$. In general {NO_VARIANCE}", "refuted"),
        (rf"When $n = N$, {NO_VARIANCE}", "verified"),
        (rf"When $n = 1$, {NO_VARIANCE}", "refuted"),
        (rf"For $k = l$, {DIAGONAL} and for $k \ne l$, {DIAGONAL}", "proved refuted"),
        (rf"{DIAGONAL} if $k = l$, and {DIAGONAL} if $k \ne l$.", "proved refuted"),
        (rf"{DIAGONAL} If $k = l$, {WRONG}", "refuted refuted"),
        (r"For $w_k = 1/\pi_k$, $$E\sum_s w_k = N.$$ So $$w_k \ge 1$$", "proved proved"),
        (r"$$\sum\_{k \in \\{1,\dots,N\\}} \pi\_k &lt; n + 1$$", "proved"),
        (r"$$\\sum_k \\pi_k = n$$", "proved"),
        (r"$$m = \sum_s d_k$$ for $d_k = 1/\pi_k$. So $$E(m) = N$$", "proved"),
        (r"$$R_k(T_k = 1) - R_k(T_k = 0) = -R_k(T_k = 0) + R_k(T_k = 1)$$", "proved"),
        (f"> > {WRONG}", "refuted"),
    ],
)
def test_the_claims_of_a_passage(text, expected, cli, tmp_path):
    (path := tmp_path / "notes.md").write_text(TOTAL + text, encoding="utf-8")
    verdicts = [each["verdict"] for each in cli("check", path, "--json").json["results"]]
    assert [each for each in verdicts if each != "definition"] == expected.split()
