"""The macros that YAML settings and MathJax's configuration define, or that they point to."""

import re
from collections.abc import Iterator

import yaml

from exactmm.documents.blocks import Heading
from exactmm.documents.latex import LatexReader
from exactmm.notation.source import Source

_HEADER = re.compile(r"\s*^---[ \t]*\n(?=\s*[\w\"'#-])(.*?\n)(?:---|\.\.\.)[ \t]*$", re.S | re.M)
_FIRST_KEY = re.compile(r"(\s*#.*\n)*\s*[\w\"'.-]+\s*:")
_FILE_KEY = re.compile(
    r"(include-)?(in.header|before.body|after.body)|(extra_)?javascript|metadata-files?"
)
_MACROS_KEY = re.compile(r"(?i)(.*[_-])?macros|math")

_STRING = r"""r?(?:"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|String\.raw`[^`]*`)"""
_MACROS = re.compile(r"""(?i)macros["']?\s*[:=]\s*\{""")
_ENTRY = re.compile(
    rf"""(?:\s|,|//.*|\#.*|/\*(?s:.*?)\*/)*+["']?\\*(?P<name>\w+)["']?\s*:\s*
    (?:(?P<plain>{_STRING})
      | \[\s*(?P<body>{_STRING})\s*(?:,\s*\d\s*)?(?:,\s*(?P<default>{_STRING})\s*)?,?\s*\])""",
    re.VERBOSE,
)


def read_header(source: Source, latex: LatexReader) -> int:
    """Take the title and the macros of a Markdown header, and return where the body starts."""
    header = _HEADER.match(source.text)
    if not header or not _FIRST_KEY.match(header[1]):
        return 0
    settings = Source.of(header[1], source.file, source.line_at(header.start(1)))
    if title := read_settings(settings, latex):
        latex.outline.add(title)
    return header.end()


def read_settings(source: Source, latex: LatexReader) -> Heading | None:
    """Take the macros of some YAML and of the files that it names, and return its title."""
    try:
        entries = list(_entries(yaml.compose(source.text, yaml.SafeLoader), (), set()))
    except (yaml.YAMLError, RecursionError):
        # Unquoted LaTeX is seldom valid YAML, and its definitions can be read as they stand.
        entries = [(("",), source.text, 0)]
    title = None
    for keys, value, row in entries:
        line = source.line_at(0) + row
        *outer, key = keys[:-1] if keys[-1] in ("macro", "file") and keys[1:] else keys
        if keys == ("title",):
            title = Heading(value, 0, source.file, line)
        elif _FILE_KEY.fullmatch(key) and (path := latex.inclusions.find(value)):
            if not latex.inclusions.is_open(path):
                with latex.inclusions.reading(path, source.file, line) as named:
                    is_yaml = path.suffix in (".yml", ".yaml")
                    (read_settings if is_yaml else _read_any)(named, latex)
        elif outer and _MACROS_KEY.fullmatch(outer[-1]) and key.lstrip("\\").isalpha():
            _define(key.lstrip("\\"), value, None, Source.of("", source.file, line), latex)
        else:
            _read_any(Source.of(value, source.file, line), latex)
    return title


def read_mathjax(source: Source, latex: LatexReader) -> bool:
    """Take the table ``macros: {…}`` of MathJax or KaTeX from a script, which is never run."""
    tables = list(_MACROS.finditer(source.text))
    for table in tables:
        offset = table.end()
        while entry := _ENTRY.match(source.text, offset):
            body, default = entry["plain"] or entry["body"], entry["default"]
            _define(entry["name"], _text(body), default and _text(default), source, latex)
            offset = entry.end()
    return bool(tables)


def _read_any(source: Source, latex: LatexReader) -> None:
    if not read_mathjax(source, latex):
        latex.definitions(source)


def _define(name: str, body: str, default: str | None, place: Source, latex: LatexReader) -> None:
    count = max(re.findall(r"#([1-9])", body), default="0")
    optional = "" if default is None else f"[{default}]"
    definition = rf"\newcommand{{\{name}}}[{count}]{optional}{{{body}}}"
    latex.definitions(Source.of(definition, place.file, place.line))


def _text(literal: str) -> str:
    """The value of a string in JavaScript or Python, as far as TeX needs it."""
    if literal[0] in "rS":
        return literal.removeprefix("r").removeprefix("String.raw")[1:-1]
    return re.sub(r"""\\([\\"'])""", r"\1", literal[1:-1])


def _entries(
    node: yaml.Node | None, keys: tuple[str, ...], seen: set[int]
) -> Iterator[tuple[tuple[str, ...], str, int]]:
    """Each text in the settings, with the keys that lead to it and its row. Aliases count once."""
    if id(node) in seen:
        return
    seen.add(id(node))
    match node:
        case yaml.ScalarNode():
            yield keys or ("",), node.value, node.start_mark.line
        case yaml.SequenceNode():
            # A macro's body may be followed by the number of its arguments.
            is_macro = bool(keys[1:]) and _MACROS_KEY.fullmatch(keys[-2])
            for member in node.value[:1] if is_macro else node.value:
                yield from _entries(member, keys, seen)
        case yaml.MappingNode():
            for key, member in node.value:
                name = key.value if isinstance(key, yaml.ScalarNode) else ""
                if keys[1:] and _MACROS_KEY.fullmatch(keys[-2]) and name != "macro":
                    continue
                yield from _entries(member, (*keys, name), seen)
