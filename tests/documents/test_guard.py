"""No display vanishes: it is read, or it is code or a comment, or a gap stands at its line."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactmm.documents import Display, Gap, parse_document


def gaps(text, name):
    return [block for block in parse_document(text, name) if isinstance(block, Gap)]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.md", "---\nabstract: $$a=b$$\n---\n", "in the YAML header"),
        ("a.md", "<!-- open\n$$a=b$$", "comment that is never closed"),
        ("a.md", "```{r}\n$$a=b$$\n```{r}\n```", "code that starts at line 1"),
        ("a.md", "```{eval-rst}\n.. math::\n\n   a=b\n```", "where no formula is expected"),
        ("a.md", "```{figure} a.png\n:alt: $$a=b$$\n```", "options of a directive"),
        ("a.md", "Text\n\\frac{a}{b} = c", "outside any formula"),
        ("a.md", "A `stray\n$$a=b$$\nand ` another", "after the backtick at line 1"),
        ("a.tex", "So\n\\begin{numcases}{a=} 1 & always\\end{numcases}", "not checked"),
        ("a.tex", "\\iffalse\n\\[a=b\\]", r"has no \fi"),
        ("a.tex", "\\begin{verbatim}\n\\[a=b\\]", "never ends"),
        ("a.tex", "\\begin{lemma}[\n$$a=b$$]", "where no formula is expected"),
        ("a.tex", "\\begin{steps}\n\\sum a = \\frac12\\end{steps}", "outside any formula"),
        ("a.tex", "\\def\\q#1{\\ifnum1<2 \\[#1\\]\\fi}\n\\q{a=b}", "TeX program"),
    ],
)
def test_a_display_that_is_passed_over_is_reported(name, text, cause):
    [gap] = gaps(text, name)
    assert (gap.line, gap.is_printed) == (2, True)
    assert cause in gap.cause


@pytest.mark.parametrize("text", ["\\end{document}\n\\[a=b\\]", "\\def\\no#1{}\\no{\n\\[a=b\\]}"])
def test_a_display_that_is_not_printed_is_reported_as_such(text):
    assert [(gap.line, gap.is_printed) for gap in gaps(text, "a.tex")] == [(2, False)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.md", "```\n$$a=b$$\n```\n`$$a=b$$` <!-- $$a=b$$ --> <pre>$$a=b$$</pre>\n\n    $$a=b$$"),
        ("a.md", "See \\[1\\]; $a$$=$$b$ and $$c=d$$"),
        ("a.tex", "% \\[a=b\\]\n\\verb|$$a=b$$| \\iffalse\\[a=b\\]\\fi \\def\\f{\\[a=b\\]}"),
        ("a.tex", "a\\\\[2pt] $a$$=$$b$ \\def\\f#1{\\[#1\\]}\\f{\\frac12=a} \\ensuremath{\\pi=3}"),
        ("a.tex", "\\def\\f#1#2{#2}\\f{x}{\\[a=b\\]} \\section{\\[a=b\\]}"),
        ("a.Rnw", "<<>>=\n'$$a=b$$'\n@\n\\Sexpr{x$y} \\[a=b\\] \\Sexpr{x$y}"),
    ],
)
def test_code_comments_and_what_is_read_raise_no_alarm(name, text):
    assert gaps(text, name) == []


def test_a_gap_stands_in_the_order_of_the_document():
    blocks = parse_document("$$a$$\n\\label{$$b=c$$}\n$$d$$", "a.tex")
    assert [block.line for block in blocks if isinstance(block, Display | Gap)] == [1, 2, 3]


# Nothing here opens code or a comment that is then closed.
MARKUP = r"""$ $$ \[ \] \( \) { } [ ] ]( ) <b <pre <pre-x> > * _ # - 1. | : ::: {math} {proof} [^a]
\label \cite \section \hspace \begin{lemma} \begin{align} \begin{frame} \end{document} \iffalse x"""


@settings(max_examples=300)
@given(*[st.lists(st.sampled_from([*MARKUP.split(), " ", "\n", "\n\n"]), max_size=8)] * 2)
@pytest.mark.parametrize("name", ["a.tex", "a.md"])
def test_no_markup_hides_a_display_in_silence(name, before, after):
    text = "".join(("x", *before, "\n\nSo it is true that\n$$q=7$$\n\nAnd so it is ", *after))
    try:
        blocks = parse_document(text, name)
    except ValueError:
        return
    is_read = any(isinstance(block, Display) and "q=7" in block.source.text for block in blocks)
    assert is_read or any(isinstance(block, Gap) for block in blocks)
