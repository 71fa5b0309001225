"""What it takes for a guess to make a link hold, and for one that fails to be called refuted."""

import pytest

from exactmm.checking import decide
from exactmm.inference import glossary
from exactmm.notation import Tree

SRS = "# Simple random sampling\n"
MEAN = r"$$E(\bar y) = \bar Y$$" + "\n"
SYG = r"$$\sum_{l\in U}\Delta_{kl} = 0$$" + "\n"
PAIRS = r"$$\sum_{l\ne k}\pi_{kl} = (n-1)\pi_k$$" + "\n"
SQUARES = r"$$\sum_{i=1}^N y_i^2 = \sum_{i=1}^N y_i$$" + "\n"
STRATA = r"$$E(\bar y_{st}) = \bar Y$$" + "\n"
SELF_WEIGHTING = r"$$\sum_h W_h \bar y_h = \frac1n \sum_h \sum_{k\in S_h} y_k$$"
WEIGHTED = "# Stratified sampling\n" + r"$$\bar y_{st} = \sum_h W_h \bar y_h$$" + "\n"

CASES = {
    "a heading names the design": (SRS + r"$$\pi_k = n/N$$", "holds"),
    "the paragraph before names it": (f"The size is fixed.\n\n{SYG}", "holds"),
    "a label names it": (r"$$E_{SI}(I_k) = n/N$$", "holds"),
    "one link does not": (SYG, "refuted"),
    "two links do": (SYG + PAIRS, "holds holds"),
    "a design passes to the next section": (SRS + MEAN + "# More\n" + SYG, "holds holds"),
    "but not against its heading": (
        SRS + MEAN + "# Poisson sampling\n" + r"$$\Delta_{kl} = 0$$" + SYG,
        "holds holds refuted",
    ),
    "a declared design stands": (f"<!-- exactmm: design poisson -->\n{SRS}{SYG}", "refuted"),
    "a declared meaning stands": (
        SRS + r"<!-- exactmm: let \bar y = \sum_{k\in S} y_k -->" + "\n" + MEAN,
        "refuted",
    ),
    "a guess that nothing bears out": (SRS + r"$$E(s^2) = 3\bar Y^3 + S^2/7$$", "suspect"),
    "another link bears it out": (SRS + MEAN + r"$$E(\bar y) = 3\bar Y^3 + 1$$", "holds refuted"),
    "a slip of the pen bears it out": (SRS + r"$$V(\bar y) = (1+f) S^2/n$$", "refuted"),
    "so does its twin": (
        SRS + r"$$\bar y = \frac1n\sum_{k\in S} y_k$$ $$E(\bar x) = 3\sum_{k\in U} x_k^3$$",
        "refuted",
    ),
    "a constant is no meaning to refute by": (SRS + r"$$E(q_u^2) = Q_u^2$$", "undecided"),
    "two letters are not made one": (
        SRS + r"$$(M - 1)(N - n) = (n - 1)(N - M)$$",
        "refuted",
    ),
    "an indicator is not taken for a constant": (
        SRS + r"$$E[A_i] = n/N$$ $$E[A_iA_j] = E[A_i]E[A_j]$$",
        "holds refuted",
    ),
    "nor is a letter that may be one": (r"$$E[y_iy_j] = E[y_i]E[y_j]$$", "undecided"),
    "a census excuses nothing": (
        SRS + r"$$\bar y = \frac1n\sum_{i=1}^n y_i$$ With $f = n/N$, $$V(\bar y) = (1-f)\bar Y$$",
        "suspect",
    ),
    "nor does a weight that is taken for the indicator of a stratum": (
        WEIGHTED + r"$$V(\bar y_{st}) = \sum_h W_h^3 (1 - f_h) S_h^2/n_h$$",
        "suspect",
    ),
    "whatever its letter": (
        WEIGHTED.replace("W", "A") + r"$$V(\bar y_{st}) = \sum_h A_h (1 - f_h) S_h^2/n_h$$",
        "refuted",
    ),
    "a sum over the sample shows an indicator on the other side": (
        r"$$\sum_{i\in S} y_i = \sum_{i=1}^N a_i y_i$$",
        "holds",
    ),
    "but none on both": (
        r"$$\sum_{i=1}^N (a_i + 2) = \sum_{i\in S} a_i + 2N$$",
        "refuted",
    ),
    "values that are coded as 0 and 1": (
        "We put $y_i = 1$ for a smoker, and 0 for anyone else.\n\n" + SQUARES,
        "holds",
    ),
    "other figures are no code": ("Compare $x_i = 0$ with $c = 1$.\n\n" + SQUARES, "refuted"),
    "a display checks what the text has defined": (
        r"Let $\hat t = \sum_S y_k/\pi_k$. $$\hat t = \sum_U I_k y_k/\pi_k$$"
        r"Let $\hat N = \sum_S 1/\pi_k$. $$\hat N = \sum_U I_k \pi_k$$"
        "\n" + r"$$E(\hat N) = N$$",
        "holds refuted holds",
    ),
    "a name may shed its argument and be defined anew": (
        "\n".join(
            (
                r"$$F(x) = \sum_i r_i x_i$$ $$F^2 = \sum_i\sum_j r_i r_j x_i x_j$$",
                r"$$F = \sum_i y_i$$",
                r"$$2F = \sum_i 2y_i$$",
                r"$$3F = \sum_i 2y_i$$",
            )
        ),
        "holds holds refuted",
    ),
    "a special case ends with its section": (
        "# Shares\n" + r"Let $y_i \in \{0,1\}$. " + SQUARES + "# Any values\n" + SQUARES,
        "holds refuted",
    ),
    "an allocation that the heading names": (
        "# Stratified sampling\n" + STRATA + "## Proportional allocation\n" + SELF_WEIGHTING,
        "holds holds",
    ),
    "one that nothing names": (
        "# Stratified sampling\n"
        + STRATA
        + r"$$\bar y_{st} = \sum_h W_h\bar y_h$$"
        + SELF_WEIGHTING,
        "holds refuted",
    ),
    "a sentence that lists both cases picks none": (
        r"Split into the terms where $i = j$ and where $i \ne j$: $$\pi_{ij} = \pi_i$$",
        "refuted",
    ),
    "random signs": (
        r"Draw uniform signs $\varepsilon_i \in \{-1,1\}$. $$E[\varepsilon_i] = 0$$"
        r"$$E[\varepsilon_i\varepsilon_j] = 1$$",
        "holds refuted",
    ),
    "words on replacement that the design contradicts": (
        SRS + MEAN + "\nIf instead we draw with replacement:\n\n" + r"$$V(\bar y) = 7S^2$$",
        "holds suspect",
    ),
}


def word(result):
    held = result["verdict"] in ("proved", "verified", "tested")
    return "holds" if held else "suspect" if result.get("suspect") else result["verdict"]


@pytest.fixture
def checked(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(decide, "hints", lambda *_, **__: ())

    def run(text, *options):
        (path := tmp_path / "notes.md").write_text(text, encoding="utf-8")
        return cli("check", path, "--json", "-j", 1, *options).json

    return run


@pytest.mark.parametrize(("text", "expected"), CASES.values(), ids=CASES)
def test_the_verdicts_of_a_document(checked, text, expected):
    words = map(word, checked(text)["results"])
    assert [x for x in words if x not in ("definition", "assumption")] == expected.split()


def test_nothing_is_guessed_with_no_infer(checked):
    report = checked(SRS + MEAN, "--no-infer")
    assert ([*map(word, report["results"])], report["contexts"]) == (["undecided"], [])


def test_a_context_names_the_lines_that_bear_it_out(checked):
    (context,) = checked(SRS + MEAN + r"$$\pi_k = n/N$$")["contexts"]
    assert context["evidence"]["here design srs"] == [2, 3]


def test_hundreds_of_undefined_names_get_no_meaning(checked):
    names = [rf"\hat\gamma_{{\mathrm{{{a}{b}}}}}" for a in "abcdefgmnpqr" for b in "abcdefgmnpqr"]
    report = checked(SRS + "".join(f"$$E({x}) = {x}^2 + 1$$\n" for x in names))
    assert [*map(word, report["results"])] == ["undecided"] * len(names)


def test_every_row_of_the_glossary_parses():
    assert all(isinstance(row.body, Tree) for row in glossary.rows())
