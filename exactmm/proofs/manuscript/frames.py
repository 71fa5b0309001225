"""A formula of the running text, completed to one that can be read by itself."""

from exactmm.notation.tokens import spelled
from exactmm.proofs.edition import EditionEntry
from exactmm.proofs.manuscript.formulas import INDICES, Tokens, on_line, replaced, spelling, written
from exactmm.proofs.manuscript.matching import Manuscript


def framed(tokens: Tokens, entry: EditionEntry, manuscript: Manuscript) -> Tokens:
    """With the glosses and in the frame of the entry's `Mention`."""
    mention = manuscript.mentions[entry.states]
    for old, new in mention.glosses.items():
        tokens = replaced(tokens, spelling(written(old)), written(new))
    if mention.frame == "#" or not tokens:
        return tokens
    frame = mention.frame
    for sign, step in (("#<", -1), ("#>", 1)):
        if sign in frame:
            frame = frame.replace(sign, spelled(_neighbour(entry, step, manuscript)))
    # Between two letters, each half is split into tokens as it would be within a formula.
    head, tail = (written(f"x {half} x")[1:-1] for half in frame.split("#"))
    return on_line(head, tokens[0].line) + tokens + on_line(tail, tokens[-1].line)


def _neighbour(entry: EditionEntry, step: int, manuscript: Manuscript) -> Tokens:
    """The formula beside a condition: as audited, unless it is typed with other indices."""
    formulas = manuscript.edition.formulas
    neighbour = formulas[formulas.index(entry) + step]
    audited = written(neighbour.text)
    typed = next((x.piece.tokens for x in manuscript.placed if x.entry is neighbour), audited)
    return typed if _indices(typed) != _indices(audited) else audited


def _indices(tokens: Tokens) -> set[str]:
    return {token.text for token in tokens} & set(INDICES)
