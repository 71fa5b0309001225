"""Building HTML so that text stays text: a string is escaped unless it is `Markup`."""

from base64 import b64encode
from collections.abc import Iterable
from hashlib import sha256
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import TypeAlias

from exactmm import __version__
from exactmm.files import atomic_output


class Markup(str):
    """HTML that is ready to be written."""


Content: TypeAlias = "str | Iterable[Content] | None"


def tag(name: str, *content: Content, **attributes: object) -> Markup:
    """An element. ``name`` may carry classes; an attribute that is None is left out.

    >>> tag("p.note", "a < b", [tag("em", "!")], data_step='"')
    '<p class="note" data-step="&quot;">a &lt; b<em>!</em></p>'
    """
    name, *classes = name.split(".")
    given = {"class": " ".join(classes) or None, **attributes}
    opening = "".join(
        f' {key.replace("_", "-")}="{escape(str(value))}"'
        for key, value in given.items()
        if value is not None
    )
    return Markup(f"<{name}{opening}>{_joined(content)}</{name}>")


def _joined(content: Content) -> str:
    if content is None or isinstance(content, Markup):
        return content or ""
    return escape(content) if isinstance(content, str) else "".join(map(_joined, content))


def write_page(path: str | Path, title: str, *body: Content) -> None:
    """The page may load nothing, and run no script but its own."""
    style, script = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js")
    )
    digest = b64encode(sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = Markup(
        '<meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
    )
    footer = tag("footer", f"Made by exactmm {__version__}.")
    page = tag(
        "html",
        tag("head", head, tag("title", title), tag("style", Markup(style))),
        tag("body", tag("main", body), footer, tag("script", Markup(script))),
        lang="en",
    )
    with atomic_output(path) as stream:
        stream.write(f"<!DOCTYPE html>\n{page}\n".encode(errors="replace"))
