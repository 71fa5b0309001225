"""The paper's formulas in its order, with words of our own in place of the authors'."""

from dataclasses import replace
from functools import cache
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from exactmm.proofs.edition import Kind, outline
from exactmm.proofs.manuscript import Manuscript
from exactmm.proofs.manuscript.pieces import fingerprint
from proofs_check.paper import PAPER

ENTRIES = PAPER.edition.entries


def words(entry):
    return f"some words {entry.text}"


def row(entry):
    if entry.kind == Kind.REFERENCE:
        own = entry.text == entry.part.owner
        return rf"\ref{{{'step of ' * own}{entry.text}}}"
    forms = {Kind.WORDS: f"{words(entry)}.", Kind.INLINE: f"${entry.text}$"}
    return forms.get(entry.kind, rf"\[ {entry.text} \]")


def part_text(part, entries):
    body = "\n".join(map(row, entries))
    if part.kind == "statement":
        return f"\\begin{{theorem}}\\label{{{part.owner}}}\n{body}\n\\end{{theorem}}\n"
    if part.kind == "proof":
        body = body.replace(r"\[", rf"\[\label{{step of {part.owner}}}", 1)
        return f"\\begin{{proof}}[Of \\ref{{{part.owner}}}]\n{body}\n\\end{{proof}}\n"
    return body + "\n"


PARTS = {part: part_text(part, group) for part, group in groupby(ENTRIES, lambda x: x.part)}
TEXT = "\n".join(PARTS.values())


def part(kind, owner):
    return next(text for each, text in PARTS.items() if (each.kind, each.owner) == (kind, owner))


def read(text, paper):
    with TemporaryDirectory() as folder:
        (path := Path(folder, "paper.tex")).write_text(text)
        return Manuscript.read(path, paper)


@cache
def paper():
    """The audit, as if `TEXT` were the edition that was audited."""

    def with_outline(text):
        return replace(PAPER, findings=(), without={}, edition=replace(PAPER.edition, outline=text))

    ours = (x if x.kind else replace(x, text=fingerprint(words(x))) for x in ENTRIES)
    return with_outline(read(TEXT, with_outline(outline(ours))).outline())


def edited(kind, owner, old, new):
    """The text with one change in one part, and the line on which the change ends."""
    start = TEXT.index(part(kind, owner)) + part(kind, owner).index(old)
    before = TEXT[:start] + new
    return before + TEXT[start + len(old) :], before.count("\n") + 1
