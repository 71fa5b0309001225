import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactmm.documents import (
    Directive,
    Display,
    Gap,
    Inline,
    documents_in,
    parse_document,
    read_document,
)
from exactmm.errors import InputError
from tests.documents.sifting import mathematics


def squeezed(blocks, kind=Display):
    return ["".join(block.source.text.split()) for block in blocks if isinstance(block, kind)]


def displays(text):
    return squeezed(parse_document(text, "notes.tex"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\[a=b\] and $$c=d$$ but $e=f$", ["a=b", "c=d"]),
        (r"$a$$b$ \$ 5 \[c\]", ["c"]),
        (r"\begin{align*} a&=b\\[2pt] &=c \label{x}\end{align*}", [r"a&=b\\[2pt]&=c"]),
        (r"\begin {alignat}{2} a&=b \end{alignat}", ["a&=b"]),
        (r"\begin{multline} a=b\\ +c \end{multline}", ["a=b+c"]),
        (r"\begin{multline}a_{b\\c}\\+d\end{multline}", [r"a_{b\\c}+d"]),
        (r"\begin{multline}\begin{x}a\\b\end{x}\\c\end{multline}", [r"\begin{x}a\\b\end{x}c"]),
        (r"\[\begin{split}a\end{split}\]", [r"\begin{split}a\end{split}"]),
        (r"\begin{align}a\\ \intertext{so $x$ is}b\end{align}", [r"a\\b"]),
        ("\\[a % \\] not the end\n=b\\%\\]", ["a=b\\%"]),
        ("% \\[a\\]\nline\\\\[2pt] \\[b\\]", ["b"]),
        (r"\begin{verbatim}\[a\]\end{verbatim}\verb|$$| \url{a%b} \[b\]", ["b"]),
        (r"\iffalse \ifx a \fi \[a \iff b\] \else \[c\] \fi", ["c"]),
        (r"\[a\]\end{document}\[b\]", ["a"]),
        (r"$\text{if $x$}$ \[a\]", ["a"]),
    ],
)
def test_displays_are_found(text, expected):
    assert displays(text) == expected


@pytest.mark.parametrize(
    ("definitions", "use", "expected"),
    [
        (r"\newcommand{\f}[2]{#2/#1}", r"\f{a+b}c", "c/a+b"),
        (r"\newcommand*\f[2][i]{#2_{#1}}", r"\f y+\f[j]{x}", "y_{i}+x_{j}"),
        (r"\newcommand{\f}{a}\providecommand{\f}{b}", r"\f", "a"),
        (r"\newcommand{\f}{a}\renewcommand{\f}{b}", r"\f", "b"),
        (r"\def\f(#1,#2){#2-#1}", r"\f(a,{b,c})", "{b,c}-a"),
        (r"\def\f#1{\g{#1}}\def\g#1{#1#1}", r"\f{\f a}", "aaaa"),
        (r"\DeclareMathOperator*{\Var}{Var}", r"\Var(x)", r"\operatorname{Var}(x)"),
        (
            r"\DeclarePairedDelimiter\abs||",
            r"\abs*{x}\abs[\big]{y}",
            r"\left|x\right|\left|y\right|",
        ),
        (r"\NewDocumentCommand{\f}{O{i} m}{#2_#1}", r"\f{y}\f[j]{x}", "y_ix_j"),
        (r"\let\old\sum\renewcommand{\sum}{\old\limits}", r"\sum_i", r"\sum\limits_i"),
        (r"\def\a{x}\let\b=\a\def\a{y}", r"\a\b", "yx"),
        (r"\newcommand{\t}{\ensuremath{\hat t}\xspace}", r"\t", r"\hatt"),
        (r"\def\f{\ifnum 1<2 a\else\f\fi}", r"\f", r"\f"),
        (r"\def\f{\ifmmode a\else\f\fi}", r"\f", "a"),
        (
            r"\DeclarePairedDelimiterX\f[2]\{\}{#1\delimsize|#2}",
            r"\f*ab",
            r"\left\{a\middle|b\right\}",
        ),
        (
            r"\DeclarePairedDelimiterXPP\f[1]{E}[]{^2}{\def\g{|}\ifblank{#1}{.}{#1}}",
            r"\f[\big]{a\g b}\f{}",
            r"E\left[a|b\right]^2E\left[.\right]^2",
        ),
        (
            r"\DeclarePairedDelimiter\f()\let\g\f\def\f{\@ifstar{\g}{\g*}}",
            r"\f{a}\f*{b}",
            r"\left(a\right)\left(b\right)",
        ),
        (r"\def\\{,}\def\left{\bgroup\old}", r"\left(a\\b", r"\left(a\\b"),
        (r"\let\v\relax", r"\v x", r"\vx"),
        (r"\def\v{a}\let\v\relax\providecommand\v{b}", r"\v", "b"),
        (r"\def\R#1{\uppercase\expandafter{\romannumeral#1}}", r"\R2,\R{14}", "II,XIV"),
        (r"\def\R#1{\MakeUppercase{\romannumeral #1}}", r"\R4+\romannumeral 3 x", "IV+iiix"),
        (r"\def\f#1{\text{\fontfamily{pzc}\selectfont\slshape#1}}", r"\f s", r"\text{s}"),
        (r"\DeclareMathAlphabet{\f}{OT1}{pzc}{m}{it}", r"\f{s}", r"\mathcal{s}"),
        (
            r"\NewDocumentCommand\f{s o m}{E\IfValueT{#2}{_#2}\IfBooleanTF{#1}{(#3)}{[#3]}}",
            r"\f{a}\f*[p]{b}",
            "E[a]E_p(b)",
        ),
        (r"\NewDocumentCommand\f{r()}{#1}", r"\f(a)", r"\f(a)"),
        (r"\newcommand\f[1][]{E\ifthenelse{\equal{#1}{}}{}{_#1}}", r"\f a\f[p]b", "EaE_pb"),
        (r"\newcommand\f[1][]{E\ifthenelse{\isempty{#1}}{}{_#1}}", r"\f a\f[p]b", "EaE_pb"),
        (r"\newcommand\f{\ifthenelse{\boolean{x}}{a}{b}}", r"\f", r"\f"),
        (r"\newcommand\f[1][]{E\ifx\relax#1\relax\else_#1\fi}", r"\f a\f[p]b", "EaE_pb"),
        (r"\newcommand\f[1][]{\def\t{#1}E\ifx\t\empty\else_#1\fi}", r"\f a\f[p]b", "EaE_pb"),
    ],
)
def test_macros_are_expanded(definitions, use, expected):
    assert displays(rf"{definitions}\[{use}\]") == [expected]


def test_an_expansion_does_not_run_into_the_next_letter():
    [display] = mathematics(parse_document(r"\def\f#1{\pi#1}\[\f x\]", "notes.tex"))
    assert display.source.text == r"\pi x"


def test_macros_can_open_and_close_displays():
    text = r"""\def\be{\begin{equation}}\def\ee{\end{equation}}\newcommand{\eq}[1]{\[#1\]}
    \newenvironment{steps}{\begin{align}}{\end{align}}
    \NewEnviron{big}{\begin{gather}\BODY\end{gather}}
    \be a \ee \eq{b} \begin{steps} c \end{steps} \begin{big} d \end{big}"""
    assert displays(text) == ["a", "b", "c", "d"]


def test_lines_are_those_of_the_file():
    text = "\\newcommand{\\f}[1]{\n#1\n\n<}\n\\[\n a % one\n % two\n = \\f{b\n > c}\n\\]"
    [display] = mathematics(parse_document(text, "notes.tex"))
    lines = [display.source.line_at(display.source.text.index(sign)) for sign in "a=><"]
    assert (display.line, lines) == (5, [6, 8, 9, 8])


def test_directives_see_macros():
    text = "\\def\\e{\\varepsilon}\ntext %%  exactmm: signs \\e\n% no exactmm: directive"
    assert mathematics(parse_document(text, "a.tex")) == [
        Directive(r"signs \varepsilon", "a.tex", 2)
    ]


def test_given_directives_come_first_and_see_macros():
    blocks = parse_document(r"\def\t{\hat t}$x$", "a.tex", [r"let \t = 1"])
    assert blocks[0] == Directive(r"let \hat t = 1", "a.tex", 0)
    assert squeezed(blocks, Inline) == ["x"]


def test_a_display_knows_its_labels_and_environments():
    text = r"""\newtheorem{thm}{Theorem}
    \begin{thm}[Bound]\[a\label{e}\]\label{t}\end{thm}\[b\]\begin{proof}\[c\]\end{proof}"""
    first, second, third = mathematics(parse_document(text, "a.tex"))
    [theorem] = first.environments
    assert (theorem.name, theorem.title, theorem.label) == ("theorem", "Bound", "t")
    assert (first.labels, second.environments) == (("e",), ())
    assert [each.name for each in third.environments] == ["proof"]


@pytest.mark.parametrize("opening", [r"\[", "$$", r"\begin{equation}"])
def test_an_unclosed_display_costs_only_itself(opening):
    blocks = parse_document(f"\n{opening} a = b\n\nThen it follows that\n$$c$$ \\[d\\]", "a.tex")
    assert [block.line for block in blocks if isinstance(block, Gap)] == [2]
    assert squeezed(blocks) == ["c", "d"]


def test_inputs_keep_their_own_names_and_lines(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "local.sty").write_text(r"\def\y{z}\[ignored\]")
    (tmp_path / "parts/one.tex").write_text("\\def\\x{y}\n\n\\[\\x\\y\\]")
    main = tmp_path / "main.tex"
    main.write_text("\\usepackage{amsmath,local}\\input parts/one\n\\input{gone}\n\\[\\x\\]")
    inner, gap, outer = mathematics(read_document(main))
    assert (inner.source.file, inner.line) == (str(tmp_path / "parts/one.tex"), 3)
    assert (gap.line, gap.cause) == (2, "the included file gone is not there")
    assert squeezed([inner, outer]) == ["yz", "y"]


def test_children_and_folders_named_by_a_macro(tmp_path):
    (tmp_path / "one.Rnw").write_text(r"\[a\]")
    text = "<<x, child='one.Rnw'>>=\n@\n\\def\\here{.}\\input{\\here/one.Rnw}\\[b\\]"
    blocks = mathematics(parse_document(text, str(tmp_path / "a.Rnw")))
    assert (squeezed(blocks), blocks[-1].line) == (["a", "a", "b"], 3)


def test_a_class_gives_its_macros_and_cannot_hide_a_display(tmp_path):
    (tmp_path / "own.cls").write_text(
        r"""\def\E{E} \renewcommand\small{\@setfontsize\small{9}{11}}
        \renewenvironment{equation}{\old}{\endold} \def\maketitle{\def\E{F}} \def\broken{"""
    )
    text = r"\documentclass{own}\begin{document}\small\maketitle\begin{equation}\E\end{equation}"
    assert squeezed(parse_document(text, str(tmp_path / "a.tex"))) == ["E"]


def test_a_circular_input_is_refused(tmp_path):
    (tmp_path / "a.tex").write_text(r"\input{b}")
    (tmp_path / "b.tex").write_text("\n\\input{./a.tex}")
    with pytest.raises(InputError, match=r"b\.tex:2: circular .* a\.tex → b\.tex → a\.tex"):
        read_document(tmp_path / "a.tex")


DOUBLING = "".join(rf"\def\{'m' * k}{{\{'m' * (k + 1)}\{'m' * (k + 1)}}}" for k in range(1, 40))


@pytest.mark.parametrize(
    "text",
    [
        r"\def\m{\m}",
        r"\def\m{x\n}\def\n{\m y}",
        r"\def\m#1{\m{#1#1#1#1}}",
        r"\def\a#1{#1#1}\def\m{\a\a}",
        DOUBLING,
    ],
    ids=["itself", "mutual", "growing", "self-applied", "doubling"],
)
def test_a_macro_without_end_is_refused(text):
    with pytest.raises(InputError, match=r"a\.tex:2: the macro .* is recursive"):
        parse_document(text + "\n\\[\\m x\\]", "a.tex")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    path = tmp_path / "a.tex"
    path.write_bytes(ending.join(["Särndal % note", "", r"\[a \text{ä}\]"]).encode(encoding))
    [display] = mathematics(read_document(path))
    assert (display.line, display.source.text) == (3, r"a \text{ä}")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x89PNG\0\0\1", "not a text file"),
        (b"%PDF-1.5 text", "is a PDF"),
        (b" " * (4 * 2**20 + 1), "limit of 4 MiB"),
        (rb"\newcommand{\f}{a", "never closed"),
    ],
    ids=["binary", "pdf", "large", "unclosed"],
)
def test_bad_files_are_refused(tmp_path, content, cause):
    (tmp_path / "a.tex").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_document(tmp_path / "a.tex")


def test_many_unclosed_displays_are_refused():
    with pytest.raises(InputError, match="too many formulas or fences are never closed"):
        parse_document("\\[ " * 2000, "a.md")


def test_a_folder_stands_for_its_visible_documents(tmp_path):
    for name in ("b.Rmd", "a.tex", "c.py", "sub/d.ipynb", ".ipynb_checkpoints/d.ipynb"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    expected = [str(tmp_path / name) for name in ("a.tex", "b.Rmd", "sub/d.ipynb")]
    assert documents_in(str(tmp_path)) == expected


FRAGMENTS = r"""$ $$ \[ \] \( \) { } [ ] % \ # #1 \def \f \let \newcommand \newenvironment \begin
\end {align} {proof} \label \verb \iffalse \input \intertext \newtheorem \NewDocumentCommand x =
``` ` <!-- --> exactmm: --- > : <code> ::: {math} {proof} <script> </script> \section \ifx \fi
\ifblank \romannumeral \uppercase \ifthenelse \DeclarePairedDelimiterX \cite \' & - \NewEnviron"""


@given(st.lists(st.sampled_from([*FRAGMENTS.split(), " ", "\n", "\n\n", "    "]), max_size=40))
@pytest.mark.parametrize("name", ["a.tex", "a.md"])
def test_any_text_is_read_or_refused_with_its_place(name, pieces):
    text = "".join(pieces)
    try:
        blocks = parse_document(text, name)
    except InputError as error:
        lines = [error.line]
    else:
        lines = [block.source.line if isinstance(block, Inline) else block.line for block in blocks]
    assert all(1 <= line <= text.count("\n") + 1 for line in lines)


def test_the_paper_has_84_displays(shared):
    blocks = read_document(shared / "paper/aronow-lopatto.tex")
    assert len(squeezed(blocks)) == 84
    assert not any(isinstance(block, Gap) for block in blocks)
