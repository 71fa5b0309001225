"""A formula as TeX sees it: commands, characters, and the groups that hold them."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from exactmm.notation.alphabet import ACCENTS, SYNONYMS
from exactmm.notation.source import Source, tex_scanner
from exactmm.notation.tokens import MAX_LENGTH, MAX_NESTING, NotationError

_ATOM = tex_scanner(r"\\(?:begin|end)\s*\{[a-zA-Z*]+\}", r"\s+|:=|=:|<=|>=|==|=>|\.\s?\.\s?\.+")
_DIGRAPHS = {"<=": r"\le", ">=": r"\ge", "==": "=", "=>": r"\Rightarrow"}
_COMBINING = {combining: accent for accent, (combining, _) in ACCENTS.items()}


@dataclass(frozen=True)
class Glyph:
    """A command or character by its usual name, and as it was typed."""

    text: str
    typed: str
    line: int


@dataclass(frozen=True)
class Braced:
    """What stands between braces, or in the environment that ``text`` names."""

    text: str
    line: int
    items: list["Glyph | Braced"] = field(default_factory=list)

    @property
    def typed(self) -> str:
        return "{" + "".join(item.typed for item in self.items) + "}"


Item = Glyph | Braced


def grouped(source: Source) -> list[Item]:
    """The items of a formula. A brace that has no partner stays an atom."""
    if len(source.text) > MAX_LENGTH:
        cause = f"the formula is longer than {MAX_LENGTH:,} characters; split it"
        raise NotationError(cause, line=source.line)
    stack = [Braced("", source.line)]
    for atom in _atoms(source):
        name = atom.text.partition("{")[2].rstrip("*}") or "{}"
        if atom.text.startswith(r"\end") and any(group.text == name for group in stack):
            while stack[-1].text != name:
                _give_up(stack)
        if atom.text == "{" or atom.text.startswith(r"\begin"):
            stack.append(Braced(name, atom.line))
            if len(stack) > MAX_NESTING + 1:
                raise too_deep(atom.line)
        elif (atom.text == "}" or atom.text.startswith(r"\end")) and stack[-1].text == name:
            closed = stack.pop()
            stack[-1].items.append(closed)
        elif atom.text in _COMBINING and stack[-1].items:
            stack[-1].items.insert(-1, Glyph(_COMBINING[atom.text], atom.typed, atom.line))
        else:
            stack[-1].items.append(atom)
    while len(stack) > 1:
        _give_up(stack)
    return stack[0].items


def _give_up(stack: list[Braced]) -> None:
    """The innermost group is never closed, so its items belong to the one around it."""
    unclosed = stack.pop()
    opening = "{" if unclosed.text == "{}" else rf"\begin{{{unclosed.text}}}"
    stack[-1].items.extend([Glyph("{", opening, unclosed.line), *unclosed.items])


def too_deep(line: int) -> NotationError:
    cause = f"the formula is nested more than {MAX_NESTING} deep; name some of its parts"
    return NotationError(cause, line=line)


def _atoms(source: Source) -> Iterator[Glyph]:
    for match in _ATOM.finditer(source.text):
        typed, line = match[0], source.line_at(match.start())
        for text in _spelled_out(typed):
            yield Glyph(text, typed, line)
            typed = ""


def _spelled_out(typed: str) -> list[str]:
    if typed.isspace():
        return [" "]
    if typed[0] == "\\" and typed[1:].isspace():
        return ["\\ "]
    if typed[0] == "." and len(typed) > 1:
        return [r"\dots"]
    if typed in SYNONYMS or typed.isascii() or len(typed) > 1:
        return [SYNONYMS.get(typed) or _DIGRAPHS.get(typed, typed)]
    form = unicodedata.decomposition(typed).partition(" ")[0]
    plain = [SYNONYMS.get(each, each) for each in unicodedata.normalize("NFKD", typed)]
    return [*{"<super>": ["^"], "<sub>": ["_"], "<font>": [r"\mathbb"]}.get(form, []), *plain]
