"""Finding the mathematics and the directives in Markdown, R Markdown and Quarto."""

import re
from bisect import bisect_right
from dataclasses import replace

from markdown_it import MarkdownIt

from exactmm.documents.blocks import Gap, Reference
from exactmm.documents.escapes import unescaped
from exactmm.documents.header import read_header
from exactmm.documents.latex import PROSE, LatexReader
from exactmm.documents.tokens import Token, Tokens
from exactmm.notation.source import Source

_MAX_QUOTE_DEPTH = 20

_PIECE = re.compile(
    r"""
      ^(?P<quote>[ \t]*>.*(?:\n(?![ \t]*$).*)*)
    | ^[ ]{0,3}(?P<heading>\#{1,6}[ \t].* | [^\s$\\>|<].*\n(?:={3,}|-{3,})[ \t]*$)
    | ^(?P<item>[ \t]*(?:[-*+][ \t]|\d+[.)][ \t]|\|(?:[-:| \t]*$)?))
    | \\@ref\((?P<reference>[^()\s]+)\)
    | (?<!\w)@(?P<key>\w+(?:[-:.]\w+)*)
    | (?P<markup>\*+|(?<![^\W_])_+|_+(?![^\W_])|\]\([^()\s$]*\)|[][]
      | (?!<(?:pre|code|script|style)\b)</?\w[^<>$\n]*>|\{[\#.-][^{}$\n]*\})
    | <!--+(?P<comment>(?s:.*?))(?:--+>|\Z)
    | <(?P<tag>pre|code|script|style)\b(?s:.*?)(?:</(?P=tag)>|\Z)
    | \{\{<\s*include\s+"?(?P<include>[^"\s>]+)"?\s*>\}\}
    | \$`(?P<github>[^`\n]+)`\$
    | (?<!`)(?P<ticks>`+)(?!`)(?:[^\n]|\n(?![ \t]*(?:\n|```))){1,2000}?(?<!`)(?P=ticks)(?!`)
    | (?P<display>\$\$|\\\\?\[)
    | \\\\?\((?P<parenthesised>(?:(?!\\\()[^\n]|\n(?![ \t]*\n)){1,2000}?)\\\\?\)
    | \$(?P<price>(?=\d))?+(?P<inline>(?:\\[^\n]|[^$`\\\n]|\n(?![ \t]*\n)){1,2000})
      (?:(?<!\s)\$ | (?(price)(?!)|\$(?!\$)))(?!\d)
    | (?P<command>\\[A-Za-z])
    | \\.
    | [^\n<{$`\\*_@\[\]]+ | \n\s*\n | (?s:.)
    """,
    re.VERBOSE | re.MULTILINE,
)
_BLANK_LINE = re.compile(r"\n\s*\n")
_QUOTE_MARK = re.compile(r"(?m)^([ \t]*)>")
_QUARTO_REFERENCE = re.compile(r"(?i)(eq|sec|thm|lem|cor|prp|cnj|def|exm|exr|fig|tbl)-")
_QUARTO_LABEL = re.compile(r"[ \t]*\{#[^}\n]*\}")
_CHILD = re.compile(r"""child\s*[=:]\s*["']?([^"'\s,}]+)""")
# Pandoc's lists and footnotes and MkDocs's admonitions: what is indented under them is not code.
_CONTAINER = re.compile(r"\(?(\w|[ivx]+|\d+|[#@]\w*)[.)]\s|!!! |\?\?\? |:\s|\[\^")


def read_markdown(source: Source, latex: LatexReader, quotes: int = 0) -> None:
    offset = 0 if quotes else read_header(source, latex)
    code = _code_blocks(source.text, offset, indented=not quotes)
    while offset < len(source.text):
        if offset in code:
            end, language = code[offset]
            _read_code(_part(source, offset, end), language, latex)
            offset = end
        else:
            offset = _read_piece(source, offset, latex, quotes)


def _read_piece(source: Source, offset: int, latex: LatexReader, quotes: int) -> int:
    """Read what starts at this offset, and return where it ends."""
    piece = _PIECE.match(source.text, offset)
    assert piece is not None
    line = source.line_at(offset)
    match piece.lastgroup:
        case "quote" if quotes < _MAX_QUOTE_DEPTH:
            quoted = _part(source, *piece.span())
            read_markdown(
                replace(quoted, text=_QUOTE_MARK.sub(r"\1 ", quoted.text)), latex, quotes + 1
            )
        case "quote":
            latex.blocks.add(
                Gap(f"quotations nest over {_MAX_QUOTE_DEPTH} deep", source.file, line)
            )
        case "comment":
            # One comment may hold several directives, each on a line of its own.
            for part in re.split(r"(?im)^(?=[ \t]*exactmm\s*:)", piece["comment"]):
                latex.directive(part, source.file, line)
                line += part.count("\n")
        case "include":
            _include(piece["include"], source.file, line, latex)
        case "github" | "parenthesised" | "inline" as group:
            stream = Tokens(unescaped(_part(source, *piece.span(group))))
            latex.mathematics(Token("$", line), stream, None, inline=True)
        case "display":
            return _read_display(source, piece, latex)
        case "command":
            stream = Tokens(source, offset)
            latex.step(stream)
            return stream.offset
        case "heading":
            _read_heading(_part(source, *piece.span("heading")), latex)
        case "reference" | "key" as group:
            cites = group == "key" and not _QUARTO_REFERENCE.match(piece[group])
            latex.blocks.add(Reference(piece[group], source.file, line, is_citation=cites))
        case group:
            latex.blocks.clauses.prose(piece[0])
            if group == "item":
                latex.blocks.paragraph()
            elif group is None:
                latex.blocks.text(source, offset + piece[0].startswith("\\"), piece.end())
    return piece.end()


def _read_heading(heading: Source, latex: LatexReader) -> None:
    title, _, rule = heading.text.partition("\n")
    marks = len(title) - len(title.lstrip("#"))
    latex.blocks.open_heading(marks or 1 + ("-" in rule), heading.file, heading.line)
    words = Source.of("\0" + title.strip("# \t"), heading.file, heading.line)
    offset = 1
    while offset < len(words.text):
        offset = _read_piece(words, offset, latex, 0)
    latex.blocks.close_heading()


def _read_display(source: Source, opening: re.Match[str], latex: LatexReader) -> int:
    closing, start = opening[0].replace("[", "]"), opening.end()
    line = source.line_at(opening.start())
    end = source.text.find(closing, start)
    if end < 0 or _runs_into_prose(source.text, start, end):
        latex.backtrack((len(source.text) if end < 0 else end) - start, source.file, line)
        # A bracket that is escaped within a line of text is only a bracket.
        if closing == "$$" or source.text[opening.start() - 1 : opening.start()] in ("", "\n"):
            cause = f"the display opened by {opening[0]} lacks its closing {closing}"
            latex.blocks.add(Gap(cause, source.file, line))
        return start
    if closing == "$$" or re.search(r"[\\=<>^_]", source.text[start:end]):
        formula = unescaped(_part(source, start, end))
        latex.mathematics(Token(opening[0], line), Tokens(formula), None)
    end += len(closing)
    label = _QUARTO_LABEL.match(source.text, end)
    return label.end() if label else end


def _runs_into_prose(text: str, start: int, end: int) -> bool:
    return any(PROSE.match(text, blank.end()) for blank in _BLANK_LINE.finditer(text, start, end))


def _read_code(block: Source, language: str, latex: LatexReader) -> None:
    """Code is not mathematics, but a few kinds of fence hold no code."""
    start, end = block.text.find("\n") + 1, block.text.rstrip().rfind("\n") + 1
    if language in ("math", "{math}"):
        options = re.compile(r"([ \t]*:\w+:.*\n)*").match(block.text, start)
        body = _part(block, options.end() if options else start, end)
        latex.mathematics(Token("```", block.line), Tokens(body), None)
    elif language in ("{=latex}", "{=tex}"):
        latex.read(_part(block, start, end))
    elif language.startswith("{r") and (child := _CHILD.search(language)):
        _include(child[1], block.file, block.line, latex)


def _include(name: str, file: str, line: int, latex: LatexReader) -> None:
    path = latex.inclusions.find(name)
    if path is None or path.suffix == ".tex":
        latex.include(name, file, line)
        return
    with latex.inclusions.reading(path, file, line) as source:
        read_markdown(source, latex)


def _code_blocks(text: str, start: int, *, indented: bool) -> dict[int, tuple[int, str]]:
    """For the offset at which each code block starts, its end and its language.

    In a quotation only fences count, since its marks have become spaces.
    """
    rows = text[start:].split("\n")
    offsets = [start]
    for row in rows:
        offsets.append(min(offsets[-1] + len(row) + 1, len(text)))
    blocks = {}
    contained = False
    parser = MarkdownIt("commonmark").disable(["html_block", "inline", "text_join"])
    for token in parser.parse(text[start:]):
        if token.map is None:
            continue
        first, last = token.map
        if token.type == "fence" or (token.type == "code_block" and indented and not contained):
            blocks[offsets[first]] = (offsets[last], token.info.strip())
        elif token.type.endswith("_open"):
            contained = token.type == "paragraph_open" and bool(_CONTAINER.match(rows[first]))
    return blocks


def _part(source: Source, start: int, end: int) -> Source:
    first, last = (
        bisect_right(source.lines, at, key=lambda entry: entry[0]) for at in (start, end)
    )
    inside = tuple((offset - start, line) for offset, line in source.lines[first:last])
    return Source(source.text[start:end], source.file, ((0, source.line_at(start)), *inside))
