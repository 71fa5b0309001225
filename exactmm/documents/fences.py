"""What a fenced block of Markdown holds, by the words that follow its opening marks."""

import re
from dataclasses import dataclass
from typing import Literal, Self

from exactmm.documents.outline import THEOREMS

Kind = Literal["code", "mathematics", "latex", "markdown", "include"]

# knitr's engines, Quarto's cells and MyST's directives that hold code. Any other holds prose.
_CODE = re.compile(
    r"""(?ix) r | rscript | rcpp | i?python3? | jupyter-\w+ | julia | ojs | stan | stata | sas | sql
    | (ba|z)?sh | c | cc | cpp11 | fortran\d* | js | node | d3 | s?css | sass | perl | ruby | awk
    | octave | matlab | scala | haskell | go | cat | comment | verbatim | embed | exec | targets
    | tikz | dot | mermaid | graphviz | webr(-r)? | pyodide | shinylive-\w+ | code(-cell|-block)?
    | sourcecode | literalinclude | doctest | test(code|setup|output)
    """
)
_CHILD = re.compile(r"""\bchild\s*[=:]\s*(c\([^)]*|\[[^]]*|"[^"]*|'[^']*|[^\s,}]+)""")
_QUARTO = {"thm": "theorem", "lem": "lemma", "cor": "corollary", "prp": "proposition"}
_QUARTO |= {"cnj": "conjecture", "def": "definition", "exm": "example", "exr": "exercise"}
_QUARTO |= {"sol": "solution", "rem": "remark"}
QUARTO_LABEL = re.compile(rf"(?i)(eq|sec|fig|tbl|{'|'.join(_QUARTO)})-")


@dataclass(frozen=True)
class Fence:
    """``argument`` is what follows a directive's name: a title, a formula, or files by row.

    >>> [Fence.of(info).kind for info in ("r", "{r setup}", "{proof}", "{math}", "{=latex}")]
    ['code', 'code', 'markdown', 'mathematics', 'latex']
    """

    kind: Kind
    argument: str = ""

    @classmethod
    def of(cls, info: str, options: str = "") -> Self:
        braced = re.match(r"\{\s*([^\s,}]*)[^}]*\}\s*(.*)", info)
        name, argument = braced.groups() if braced else (info.strip().lower(), "")
        if name in ("math", ".math"):
            return cls("mathematics", argument)
        if not braced:
            return cls("markdown" if name.startswith("ad-") else "code")
        if name in ("=latex", "=tex", "latex") or (name, argument) == ("raw", "latex"):
            return cls("latex")
        if name == "include":
            return cls("include", argument.strip())
        if name.lower() == "r" and (names := children(info + options)):
            return cls("include", "\n".join(names))
        is_code = _CODE.fullmatch(name) or name[:1] in ".#{"
        return cls("code") if is_code else cls("markdown", argument)


def children(options: str) -> list[str]:
    """The files that a chunk of knitr includes.

    >>> children("r, child=c('a.Rmd', 'b c.Rmd'), echo=FALSE")
    ['a.Rmd', 'b c.Rmd']
    """
    listed = found[1].removeprefix("c(") if (found := _CHILD.search(options)) else ""
    return [name for each in listed.split(",") if (name := each.strip("[\"' \n"))]


def theorem_in(info: str) -> tuple[str, str | None] | None:
    """The theorem-like environment that a fence or a division opens, and its label.

    >>> theorem_in("{#thm-bound}"), theorem_in("{prf:lemma} A bound"), theorem_in("{note}")
    (('theorem', 'thm-bound'), ('lemma', None), None)
    """
    attributes = info.partition("}")[0]
    label = found[1] if (found := re.search(r"(?:#|label\s*=\s*.)([\w:.-]+)", attributes)) else None
    names = re.findall(r"(?:^[\s{]*(?:prf:)?|[\s{]\.)([a-z]+)\b(?!-)", attributes.lower())
    names.append(_QUARTO.get((label or "").partition("-")[0], ""))
    return next(((name, label) for name in names if name in THEOREMS), None)
