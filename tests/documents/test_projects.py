import pytest

from exactmm.documents import Display, Gap, included_files, read_document

DEFINITION = r"\newcommand{\E}[1]{E[#1]}"
SCRIPT = r"""<script>MathJax = {tex: {macros: {
  RR: "{\\bf R}", // the reals
  E: ['#1[#2]', 2, "E"] }}};</script>"""


@pytest.fixture
def read(tmp_path):
    def formulas(name, text, others):
        (tmp_path / ".git").mkdir()
        for path, content in {name: text, **others}.items():
            (tmp_path / path).parent.mkdir(exist_ok=True)
            (tmp_path / path).write_text(content)
        blocks = read_document(tmp_path / name)
        assert not included_files(blocks, tmp_path / name)
        assert not any(isinstance(block, Gap) for block in blocks)
        return [block.source.text for block in blocks if isinstance(block, Display)]

    return formulas


@pytest.mark.parametrize(
    "files",
    [
        {"_quarto.yml": "format:\n  pdf:\n    include-in-header: [m.tex]", "m.tex": DEFINITION},
        {"_quarto.yml": "include-before-body:\n  - file: m.html", "m.html": SCRIPT},
        {"_quarto.yml": "", "part/_metadata.yml": f"header-includes: {DEFINITION}"},
        {"_quarto.yml": "", "index.qmd": f"$${DEFINITION}$$ $$1=2$$"},
        {"_output.yml": "a:\n  includes:\n    in_header: m.tex", "m.tex": DEFINITION},
        {
            "_bookdown.yml": "",
            "index.Rmd": "---\nheader-includes: \\usepackage{m}\n---",
            "m.sty": DEFINITION,
        },
        {"_config.yml": "mathjax3_config:\n  tex:\n    macros:\n      E: ['E[#1]', 1]"},
        {"myst.yml": "project:\n  math:\n    '\\E':\n      macro: 'E[#1]'\n      title: Mean"},
        {"conf.py": "mathjax3_config = {'tex': {'macros': {'E': [r'E[#1]', 1]}}}"},
        {"mkdocs.yml": "extra_javascript: [m.js]", "m.js": SCRIPT},
    ],
    ids=lambda files: "+".join(files),
)
def test_a_chapter_has_the_macros_of_its_project(read, files):
    assert read("part/a.qmd", r"$$\E{x}$$", files) == ["E[x]"]


def test_the_chapter_has_the_last_word_and_a_fault_elsewhere_does_not_stop_it(read):
    files = {"_quarto.yml": f"a: {DEFINITION}\nb: \\def\\f{{", "index.qmd": r"\def\m{\m}\m"}
    assert read("a.qmd", r"\renewcommand{\E}{F} $$\E$$", files) == ["F"]


def test_a_script_in_the_document_configures_mathjax(read):
    assert read("a.md", SCRIPT + r"$$\E{x}\RR$$", {}) == [r"E[x]{\bf R}"]


MAIN = "\\documentclass{book}\\input{macros}\\begin{document}\\[1=2\\]%s\\def\\E{late}"


@pytest.mark.parametrize(
    ("first_line", "inclusion", "expected"),
    [
        ("", r"\include{part/a}", "E[x]"),
        ("", r"\input{part/all}", "E[x]"),
        ("% !TEX root = ../main.tex", r"\input part/a ", "E[x]"),
        (r"\documentclass[../main.tex]{subfiles}\begin{document}", r"\subfile{part/a}", "E[x]"),
        ("", "%\\input{part/a}\n", r"\E{x}"),
        (r"\documentclass{article}\begin{document}", r"\input{part/a}", r"\E{x}"),
    ],
)
def test_a_chapter_has_the_macros_of_the_main_file(read, first_line, inclusion, expected):
    files = {"main.tex": MAIN % inclusion, "macros.tex": DEFINITION, "part/all.tex": r"\input{a}"}
    assert read("part/a.tex", first_line + "\n\\[\\E{x}\\]", files) == [expected]
