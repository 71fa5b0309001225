"""What LaTeX's commands for running text print, as far as words go."""

# The level of each kind of heading: the smaller, the larger the unit.
HEADINGS = {
    r"\title": -2,
    r"\part": -1,
    r"\chapter": 0,
    r"\section": 1,
    r"\subsection": 2,
    r"\subsubsection": 3,
    r"\frametitle": 4,
    r"\paragraph": 4,
    r"\subparagraph": 5,
}

REFERENCES = {
    "\\" + name
    for name in [
        "ref",
        "eqref",
        "cref",
        "Cref",
        "autoref",
        "Autoref",
        "vref",
        "Vref",
        "nameref",
        "pageref",
        "labelcref",
    ]
}

# Commands with the number of their arguments that print no words.
SILENT = {
    "\\" + name: count
    for count, names in {
        1: """vspace hspace includegraphics bibliography bibliographystyle addbibresource color
            pagestyle thispagestyle index hypertarget hyperlink cline cmidrule bibitem nocite
            textcolor colorbox scalebox rotatebox raisebox parbox theoremstyle documentclass
            selectlanguage foreignlanguage graphicspath stepcounter newcounter""",
        2: """setlength addtolength setcounter addtocounter numberwithin rule multicolumn multirow
            resizebox fontsize fcolorbox""",
        3: "addcontentsline definecolor",
    }.items()
    for name in names.split()
}

# Environments with the number of their arguments. In a table each row is a paragraph.
TABLES = {"tabular": 1, "longtable": 1, "tabu": 1, "tblr": 1, "tabularx": 2, "tabulary": 2}
BOXES = {"minipage": 1, "column": 1, "multicols": 1, "thebibliography": 1}

ACCENTS = {
    "\\" + sign: chr(code)
    for sign, code in zip(
        "`'^~=u.\"rHvc",
        (0x300, 0x301, 0x302, 0x303, 0x304, 0x306, 0x307, 0x308, 0x30A, 0x30B, 0x30C, 0x327),
        strict=True,
    )
}

PRINTED = {
    **dict.fromkeys(("{", "}", r"\-", r"\/", r"\!", r"\@"), ""),
    **dict.fromkeys(("~", "\\ ", "\\\n", r"\,", r"\;", r"\:", r"\quad", r"\qquad", "\\\\"), " "),
    **dict.fromkeys((r"\dots", r"\ldots", r"\textellipsis"), "…"),
    **{"\\" + sign: sign for sign in "%&$#_{}"},
    **dict(
        zip((r"\ss", r"\o", r"\aa", r"\ae", r"\oe", r"\l", r"\i", r"\S"), "ßøåæœłi§", strict=True)
    ),
    r"\newline": " ",
    "&": " | ",
}
