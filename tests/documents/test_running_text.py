import json

import pytest

from exactmm.documents import Heading, Inline, Reference, RunningText, parse_document


def sketch(text, name):
    """The blocks on one line: ¶ opens a paragraph, # is a heading, → a reference, @ a citation."""
    pieces = []
    for block in parse_document(text, name):
        match block:
            case Heading(title, level):
                pieces.append(f"#{level} {title}#")
            case RunningText(words, opens_paragraph=opens):
                pieces.append("¶" * opens + words)
            case Reference(label, is_citation=cites):
                pieces.append(("@" if cites else "→") + label)
            case _:
                pieces.append(f"${block.source.text.strip()}$")
    return " ".join("".join(pieces).split())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\section*[s]{On \emph{$n$} units}Let $a$ be.", "#1 On $n$ units#$n$¶Let $a$ be."),
        ("\\documentclass[a4]{book}\\title{T}\\date{May}\\begin{document}A", "#-2 T#¶A"),
        (r"\begin{frame}[t]{One}a\end{frame}\frametitle<2>{Two}", "#4 One#¶a#4 Two#"),
        ("An {\\bf un}biased % no\n\\textcolor{red}{one}~here", "¶An unbiased one here"),
        (r"S\"arndal, H\'{a}jek, 5\%", "¶Särndal, Hájek, 5%"),
        ("a\n\n$b$ c \\[d\\] e\\par f", "¶a¶$b$ c $d$ e¶f"),
        (r"\begin{itemize}\item $a$\item b\end{itemize}", "¶$a$¶b"),
        (r"\begin{tabular}{cc}a&$b$\\$c$&d\end{tabular}", "¶a | $b$¶$c$ | d"),
        (r"By \eqref{a}, \cref{b, c} and \citep[p.~3]{d}", "¶By →a, →b→c and @d"),
    ],
)
def test_latex(text, expected):
    assert sketch(text, "a.tex") == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("---\ntitle: T\n---\n## On *$n$* {#sec}\nLet $a$ be.", "#0 T##2 On $n$#$n$¶Let $a$ be."),
        ("One\n===\n\nTwo\n---\n", "#1 One##2 Two#"),
        ("```r\n# no\n```\n$$\na\n===\nb\n$$", "¶$a === b$"),
        ("**An** _odd_ [link](a.html) to my_file<!-- no -->", "¶An odd link to my_file"),
        ("- $a$\n- b\n\n1. c", "¶$a$¶b¶c"),
        (r"By \@ref(eq:a), @eq-b and [@c] or a@b", "¶By →eq:a, →eq-b and @c or a@b"),
    ],
)
def test_markdown(text, expected):
    assert sketch(text, "a.md") == expected


@pytest.mark.parametrize("name", ["a.tex", "a.md"])
def test_each_word_has_its_line(name):
    comment = "% no\n% no\n" if name == "a.tex" else "<!-- no\nno -->\n"
    text = f"w1\nw2 $a\n+b$ w3\n{comment}w6\n\n\nw9"
    lines = {
        word: block.line + k
        for block in parse_document(text, name)
        if isinstance(block, RunningText)
        for k, row in enumerate(block.text.split("\n"))
        for word in row.split()
    }
    assert lines == {"w1": 1, "w2": 2, "w3": 3, "w6": 6, "w9": 9}


def test_all_that_an_environment_holds_knows_it():
    text = r"\begin{abstract}$a$\end{abstract}\begin{lemma}If $b$, \ref{c}\label{l}\end{lemma}d"
    around = [
        [(each.name, each.label) for each in block.environments]
        for block in parse_document(text, "a.tex")
    ]
    assert around == [[("abstract", None)]] * 2 + [[("lemma", "l")]] * 4 + [[]]


def test_an_inline_formula_knows_its_cell():
    cells = [{"cell_type": "markdown", "source": text} for text in ("a", "b $c$")]
    blocks = parse_document(json.dumps({"cells": cells}), "a.ipynb")
    assert [block.cell for block in blocks if isinstance(block, Inline)] == [2]
