import io
import json

import pytest

from exactmm.documents import (
    Directive,
    Display,
    Gap,
    Inline,
    parse_document,
    read_document,
)
from exactmm.errors import InputError
from tests.documents.sifting import mathematics


def found(text, kind=Display, name="notes.md"):
    blocks = parse_document(text, name)
    return ["".join(block.source.text.split()) for block in blocks if isinstance(block, kind)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("So $$a=b$$ and\n$$\nc\n- d\n> 0\n$$ {#eq-c}", ["a=b", "c-d>0"]),
        ("```{r, echo=FALSE}\nx$$a$$\n```\n$$b$$", ["b"]),
        ("~~~~\n$$a$$\n~~~\n$$a$$\n~~~~\n$$b$$", ["b"]),
        ("Text\n\n    $$a$$\n\n$$b$$", ["b"]),
        ("1. Step\n\n    $$a$$\n\n    ```\n    $$b$$\n    ```", ["a"]),
        ("(a) Step\n\n    $$a$$", ["a"]),
        ("`$$a$$` and ``x ` $$a$$`` <code>$$a$$</code> <!-- $$a$$ --> $$b$$", ["b"]),
        ("> Note\n> $$\n> a\n> > 0\n> $$", ["a>0"]),
        ("> ```\n> $$a$$\n> ```", []),
        ("```math\na=b\n```", ["a=b"]),
        ("```{math}\n:label: x\na=b\n```", ["a=b"]),
        ("```{=latex}\n\\[a\\]\n```", ["a"]),
        ("\\[ a=b \\] as in \\[1\\], and \\\\[c=d\\\\]", ["a=b", "c=d"]),
        ("\\begin{equation}\na=b (\\#eq:one)\n\\end{equation}", ["a=b"]),
        ("$$\\begin{align}a&=b\\end{align}$$", ["a&=b"]),
        ("It is 5% of $10, so $$a=b$$", ["a=b"]),
        ("$$\na = b\n\n    = c\n$$\n$$d$$", ["a=b=c", "d"]),
        ("$\\newcommand{\\f}{a}$ \\def\\g{b}\n$$\\def\\h{c}$$ $$\\f\\g\\h$$", ["abc"]),
        ('```{lemma, name="L"}\n$$a$$\n```\n```{python}\n$$b$$\n```', ["a"]),
        (
            "````{note} $$a$$\n:class: x\n```{math}\nb\n```\n```{code-cell}\n$$c$$\n```\n````",
            ["a", "b"],
        ),
        (":::{math}\n:label: x\na\n:::\n:::{tip}\n$$b$$ (eq:b)\n:::", ["a", "b"]),
        ("::: {.callout-note}\n$$a$$\n:::", ["a"]),
        ("A <pre-set> or <code> word\n\n$$a$$", ["a"]),
        ("[^n]: Note\n\n    More\n\n    $$a$$\n\nText\n\n    $$b$$", ["a"]),
        ("<details>\n\n    $$a$$\n\n</details>", ["a"]),
        ("````{r}\n$$b$$\n```\n$$a$$\n```\n$$c$$", ["a", "c"]),
        ('```{r, fig.cap="`x`"}\n$$b$$\n```\n$$a$$\n```\n```', ["a"]),
        ("!!! note\n\n    $$a$$", ["a"]),
        ("\\begin{proof}\nText\n\n    $$a$$\n\\end{proof}", ["a"]),
        ("| x | $$a$$ |\n|---|---|", ["a"]),
        ("It costs US$ 5 and so$$a=b$$", ["a=b"]),
        ("$\\begin{align}a&=b\\end{align}$", ["a&=b"]),
        ("\\begin{aligned}a\\end{aligned}", ["\\begin{aligned}a\\end{aligned}"]),
        ('<script type="math/tex; mode=display">a</script><script>$$b$$</script>', ["a"]),
        ("---\n\nA rule, then $$a$$\n\n---", ["a"]),
    ],
)
def test_displays_are_found_and_code_is_not(text, expected):
    assert found(text) == expected


def test_inline_mathematics_is_told_from_money():
    text = r"From $5 to $10, with $a=1$, $ b $, \(c\), $`d`$ and \$e\$."
    assert found(text, Inline) == ["a=1", "b", "c", "d"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("| $a|b$ | $c$|\n|--|--|\n|$d$<br>$e$|", ["a|b", "c", "d", "e"]),
        ("Text\n\n    Sign   Meaning\n    ----   -------\n    $a$    one", ["a"]),
        ("{math}`a` $b=`r x$y`$ $\\text{if $c$}$", ["a", "b=`rx$y`", "\\text{if$c$}"]),
    ],
)
def test_inline_mathematics_in_tables_and_around_code(text, expected):
    assert found(text, Inline) == expected


def test_divisions_and_fences_are_environments():
    text = "::: {#thm-a}\n$$a$$ {#eq-a}\n\n```{proof}\n$$b$$\n```\n:::\n$$c$$"
    first, second, third = mathematics(parse_document(text, "a.qmd"))
    around = [(each.name, each.label) for each in second.environments]
    assert around == [("theorem", "thm-a"), ("proof", None)]
    assert (first.labels, third.environments) == (("eq-a",), ())


@pytest.mark.parametrize(
    "header",
    [
        "header-includes:\n  - \\newcommand{\\E}{\\mathbb{E}}",
        'header-includes: "\\\\newcommand{\\\\E}{\\\\mathbb{E}}"',
        "format:\n  pdf:\n    include-in-header:\n      text: |\n        \\def\\E{\\mathbb{E}}",
        "title: a: b: [\nheader-includes: \\def\\E{\\mathbb{E}}",
        "math:\n  '\\E': '\\mathbb{E}'",
        "output:\n  pdf_document:\n    includes:\n      in_header: macros.tex",
    ],
)
def test_macros_in_the_header(tmp_path, header):
    (tmp_path / "macros.tex").write_text(r"\def\E{\mathbb{E}}")
    text = f"---\n{header}\nabstract: $$no$$\n---\n$$\\E$$"
    assert found(text, name=str(tmp_path / "a.Rmd")) == [r"\mathbb{E}"]


def test_includes_and_children(tmp_path):
    (tmp_path / "_macros.qmd").write_text(r"$$\def\f{a}$$")
    (tmp_path / "child.Rmd").write_text(r"$$\f$$")
    text = '{{< include _macros.qmd >}}\n\n```{r child="child.Rmd"}\n```\n'
    assert found(text, name=str(tmp_path / "a.qmd")) == ["a"]


def test_directives_and_lines():
    text = "<!-- exactmm: design srs -->\n```\n<!-- exactmm: skip -->\n```\n> $$a\n> =b$$\n\n"
    text += "<!--\nexactmm: let a=1\nexactmm: let b=2\n-->"
    design, display, *lets = mathematics(parse_document(text, "a.md"))
    assert design == Directive("design srs", "a.md", 1)
    assert display.source.line_at(display.source.text.index("=")) == 6
    assert lets == [Directive("let a=1", "a.md", 9), Directive("let b=2", "a.md", 10)]


def test_an_unclosed_display_costs_only_itself():
    gap, display = mathematics(parse_document("$$a=b\n\nAnd so we have\n\n$$c=d$$", "a.md"))
    assert (type(gap), gap.line, display.source.text) == (Gap, 1, "c=d")


NOTEBOOK = {
    "cells": [
        {"cell_type": "code", "source": ["'$$no$$'"], "outputs": [{"text": ["$$no$$"]}]},
        {"cell_type": "markdown", "source": "$\\def\\f{a}$\n```"},
        {"cell_type": "markdown", "source": ["$$\\f\n", "= b$$"]},
        {"cell_type": "code", "source": ["%%latex\n", "\\[c\\]"]},
    ]
}


@pytest.mark.parametrize(
    ("metadata", "expected"),
    [({"format": "text/latex"}, ["a=b"]), ({}, ["a=b", "c=d"]), ({"format": "text/x-python"}, [])],
)
def test_raw_cells_are_read(metadata, expected):
    cell = {"cell_type": "raw", "metadata": metadata, "source": "\\[a=b\\] % $$c=d$$"}
    assert found(json.dumps({"cells": [cell]}), name="a.ipynb") == expected


def test_a_notebook_gives_its_cell_and_the_line_of_the_file():
    text = json.dumps(NOTEBOOK, indent=1)
    assert found(text, name="a.ipynb") == ["a=b", "c"]
    display = mathematics(parse_document(text, "a.ipynb"))[0]
    line = display.source.line_at(display.source.text.index("="))
    assert (display.cell, text.split("\n")[line - 1].strip()) == (3, '"= b$$"')


@pytest.mark.parametrize(
    "text", ["", '{"cells": [', "[]", '{"cells": [1]}', '{"cells": [{"source": 1}]}', "[" * 5000]
)
def test_a_broken_notebook_is_refused(text):
    with pytest.raises(InputError, match="save it again"):
        parse_document(text, "a.ipynb")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("% $$no$$\n$$a$$", ["a"]),
        ("```\n$$no$$\n```\n$$a$$", ["a"]),
        (json.dumps(NOTEBOOK), ["a\n= b", "c"]),
    ],
)
def test_standard_input_shows_its_format(monkeypatch, text, expected):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))
    blocks = mathematics(read_document("-"))
    assert [(b.source.file, b.source.text) for b in blocks] == [("<stdin>", x) for x in expected]
