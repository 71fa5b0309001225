"""What was inferred, written as the directives that would say it."""

from collections import Counter
from collections.abc import Iterable, Iterator
from hashlib import sha256

from exactmm.inference.evidence import Evidence
from exactmm.inference.meanings import Meaning
from exactmm.inference.outline import Part, PlacedDisplay
from exactmm.inference.walk import Step
from exactmm.notation import Tree, parse, to_latex
from exactmm.notation.syntax import factors
from exactmm.reading import Link, Undefined
from exactmm.reading.names import name_of
from exactmm.reading.section import Section


def keys(part: Part) -> list[str]:
    """A section's own key for its first display, and one by its first member for each later one."""
    found, seen = [part.key], Counter[str]()
    for passage in part.passages[1:]:
        first = "".join(map(to_latex, passage.trees[:1]))
        seen[first] += 1
        found.append(f"{part.key} @{sha256(f'{first} {seen[first]}'.encode()).hexdigest()[:8]}")
    return found


def placed(part: Part, passage: PlacedDisplay, key: str, directives: tuple[str, ...]) -> Section:
    return Section(passage.display.file, passage.display.line, part.title, key, directives)


def written(evidence: Evidence) -> Iterator[tuple[PlacedDisplay, Section]]:
    """A definition is moved up to the start of its section if that changes nothing before it."""
    steps, borne_out = evidence.walk.steps, evidence.borne_out
    said: list[list[str]] = []
    start = 0
    for position, step in enumerate(steps):
        start = position if step.opening else start
        said.append(list(_needed(step, steps[position:])) if step.opening else [])
        for meaning in step.guess.meanings:
            directive = f"here let {meaning.text}"
            early = (
                position > start
                and not step.guess.forgotten
                and _is_unused(meaning, steps[start:position])
            )
            said[start if early else position].append(directive)
        rest = [x for x in step.guess.directives if not x.startswith("here let")]
        doubts = ((k + 1, evidence.doubt(step, k)) for k in range(len(step.items)))
        said[position] += [*rest, *(f"doubt {k}: {reason}" for k, reason in doubts if reason)]
    lines = {
        f"here let {x.text}": (*([x.equation.line] if x.equation else []), *found)
        for x, found in borne_out.items()
    }
    lines |= {f"here design {x}": tuple(found) for x, found in evidence.design_lines.items()}
    part = evidence.walk.part
    for step, key, directives in zip(steps, keys(part), said, strict=True):
        if directives:
            ordered = sorted(
                directives, key=lambda x: not x.startswith(("section", "here design", "forget"))
            )
            own = {x: tuple(dict.fromkeys(lines[x]))[:5] for x in ordered if x in lines}
            display = step.passage.display
            yield (
                step.passage,
                Section(display.file, display.line, part.title, key, tuple(ordered), own),
            )


def _needed(step: Step, rest: list[Step]) -> Iterator[str]:
    """The opening of a setting, without the letters that no formula under it has."""
    trees = [x for each in rest for tree in each.passage.trees for x in tree.walk()]
    used = {
        x.body
        for each in rest
        for item in each.items
        if isinstance(item, Link | Undefined)
        for x in item.uses
    }
    names = set(map(name_of, trees))
    for directive in step.opening:
        if (
            not directive.startswith("here let")
            or (sides := tuple(parse(directive.removeprefix("here let")).children))[1] in used
            or name_of(sides[0]) in names
        ):
            yield directive


def _is_unused(meaning: Meaning, earlier: list[Step]) -> bool:
    """Whether no earlier display has the name's letter, be it through a definition."""
    uses = (x for step in earlier for item in step.items for x in getattr(item, "uses", ()))
    trees = [tree for step in earlier for tree in step.passage.trees]
    trees += (tree for entry in uses for tree in (entry.head, entry.body) if tree)
    return _shape(meaning.head) not in {shape for tree in trees for shape in _shapes(tree)}


def _shapes(tree: Tree) -> Iterator[object]:
    if name := name_of(tree):
        yield _shape(tree)
        parts: Iterable[Tree] = name.labels
    else:
        parts = tree.children
    yield from (shape for part in parts for shape in _shapes(part))


def _shape(tree: Tree) -> object:
    name = name_of(factors(tree)[0])
    return name and (name.base, len(name.below))
