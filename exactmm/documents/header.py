"""The macros in the YAML header of a Markdown document."""

import re
from collections.abc import Iterator

import yaml

from exactmm.documents.blocks import Heading
from exactmm.documents.latex import LatexReader
from exactmm.notation.source import Source

_HEADER = re.compile(r"\s*^---[ \t]*\n(?=\s*[\w\"'#-])(.*?\n)(?:---|\.\.\.)[ \t]*$", re.S | re.M)
_FIRST_KEY = re.compile(r"(\s*#.*\n)*\s*[\w\"'.-]+\s*:")
_FILE_KEYS = {"in_header", "before_body", "include-in-header", "include-before-body", "file"}


def read_header(source: Source, latex: LatexReader) -> int:
    """Take the header's macros, and return the offset at which the body starts."""
    header = _HEADER.match(source.text)
    if not header or not _FIRST_KEY.match(header[1]):
        return 0
    first = source.line_at(header.start(1))
    try:
        entries = list(_entries(yaml.compose(header[1], yaml.SafeLoader), (), set()))
    except (yaml.YAMLError, RecursionError):
        # Unquoted LaTeX is seldom valid YAML, and its definitions can be read as they stand.
        entries = [(("",), header[1], 0)]
    for keys, value, row in entries:
        line = first + row
        if keys == ("title",):
            latex.blocks.add(Heading(value, 0, source.file, line))
        if keys[-1] in _FILE_KEYS and (path := latex.inclusions.find(value)):
            with latex.inclusions.reading(path, source.file, line) as included:
                latex.definitions(included)
            continue
        if {"macros", "math"} & set(keys[-2:-1]) and (name := keys[-1].lstrip("\\")).isalpha():
            count = max(re.findall(r"#([1-9])", value), default="0")
            value = rf"\newcommand{{\{name}}}[{count}]{{{value}}}"
        latex.definitions(Source.of(value, source.file, line))
    return header.end()


def _entries(
    node: yaml.Node | None, keys: tuple[str, ...], seen: set[int]
) -> Iterator[tuple[tuple[str, ...], str, int]]:
    """Each text in the header, with the keys that lead to it and its row. Aliases count once."""
    if id(node) in seen:
        return
    seen.add(id(node))
    match node:
        case yaml.ScalarNode():
            yield keys or ("",), node.value, node.start_mark.line
        case yaml.SequenceNode():
            for member in node.value:
                yield from _entries(member, keys, seen)
        case yaml.MappingNode():
            for key, member in node.value:
                name = key.value if isinstance(key, yaml.ScalarNode) else ""
                yield from _entries(member, (*keys, name), seen)
