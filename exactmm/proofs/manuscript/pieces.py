"""A manuscript as a row of formulas, references and runs of words."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from hashlib import sha256
from unicodedata import normalize

from exactmm.documents import Block, Display, Environment, Inline, Reference, RunningText
from exactmm.notation.source import Source
from exactmm.notation.tokens import Token
from exactmm.proofs.edition import Kind
from exactmm.proofs.manuscript.formulas import Tokens, bare, source_of, tokens_of

_STOP = re.compile(r"([.?!;:])")
_WORD = re.compile(r"[^\W_]+|[<=>≠≤≥+]")


@dataclass(frozen=True, eq=False)
class Piece:
    """``text`` has the words in lower case, the label referred to, or the formula as typed.

    ``environment`` is the outermost, and ``paragraph`` the line on which its paragraph starts.
    Sentences are numbered from the start. ``lead`` has the words that come just before in its own.
    """

    kind: Kind
    text: str
    file: str
    line: int
    environment: Environment | None = None
    paragraph: int = 0
    sentence: int = 0
    lead: str = ""
    tokens: Tokens = ()
    labels: tuple[str, ...] = ()
    cites: bool = False

    @property
    def is_formula(self) -> bool:
        return self.kind in (Kind.INLINE, Kind.DISPLAY)

    def source(self, tokens: Tokens) -> Source:
        """The text to read, which is the typed one if a fault in it must be named."""
        unread = not self.tokens or any(token.kind == "BAD" for token in tokens)
        return (
            Source.of(self.text, self.file, self.line) if unread else source_of(tokens, self.file)
        )


def fingerprint(words: str, length: int = 8) -> str:
    """It does not depend on where the spaces are."""
    return sha256(words.replace(" ", "").encode(errors="replace")).hexdigest()[:length]


def pieces(blocks: Iterable[Block]) -> list[Piece]:
    """A run of words ends with its sentence, and at each formula or reference."""
    found: list[Piece] = []
    citing, paragraph, sentence, last_display = set(), 0, 0, None
    for block in blocks:
        if not isinstance(block, RunningText | Inline | Display | Reference):
            continue
        if isinstance(block, RunningText) and block.opens_paragraph:
            paragraph = block.line
        environment = next(iter(block.environments), None)
        for piece in _pieces(block):
            previous = found[-1] if found else None
            runs_on = previous is not None and previous.environment == environment
            if piece is None:
                sentence += 1
                continue
            lead = ""
            if previous and runs_on and previous.sentence == sentence and not previous.kind:
                lead = previous.text
            piece = replace(
                piece, environment=environment, paragraph=paragraph, sentence=sentence, lead=lead
            )
            if piece.cites:
                citing.add(sentence)
            elif lead and not piece.kind:
                found[-1] = replace(found[-1], text=f"{lead} {piece.text}")
            elif piece.kind == Kind.DISPLAY and last_display is not None and _goes_on(piece):
                found[last_display] = _joined(found[last_display], piece)
            else:
                last_display = len(found) if piece.kind == Kind.DISPLAY else last_display
                found.append(piece)
    return [replace(piece, cites=piece.sentence in citing) for piece in found]


def _pieces(block: RunningText | Inline | Display | Reference) -> Iterator[Piece | None]:
    """None stands for the end of a sentence."""
    match block:
        case Reference(label, file, line):
            yield Piece(Kind.REFERENCE, label, file, line, cites=block.is_citation)
        case RunningText(text, file, line):
            for offset, row in enumerate(normalize("NFKC", text).lower().split("\n")):
                for part in _STOP.split(row):
                    if words := _WORD.findall(part):
                        yield Piece(Kind.WORDS, " ".join(words), file, line + offset)
                    elif _STOP.match(part):
                        yield None
        case Inline(source) | Display(source):
            kind, labels = Kind.INLINE, tuple[str, ...]()
            if isinstance(block, Display):
                kind, labels = Kind.DISPLAY, block.labels
            tokens = tokens_of(source)
            yield Piece(kind, source.text, block.file, block.line, tokens=tokens, labels=labels)
            if re.search(r"\.\s*(\\end\{\w+\}\s*)?$", source.text):
                yield None


def _goes_on(display: Piece) -> bool:
    """A display that starts with a relation or a plus goes on from the one before."""
    return any(token.kind == "REL" or token.text == "+" for token in bare(display.tokens)[:1])


def _joined(first: Piece, second: Piece) -> Piece:
    tokens = (*first.tokens, Token("ROW", "\\\\", second.line), *second.tokens)
    text, labels = rf"{first.text} \\ {second.text}", first.labels + second.labels
    return replace(first, text=text, tokens=tokens, labels=labels)
