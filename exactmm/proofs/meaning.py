"""What a line of a proof says, as formulas for the engines."""

from dataclasses import dataclass

from exactmm.errors import InputError
from exactmm.logic.terms import And, Formula
from exactmm.notation import Tree, parse
from exactmm.notation.source import Source
from exactmm.notation.syntax import Infix, Quantified, Scripted, factors
from exactmm.proofs.proof import Line
from exactmm.proofs.results import Role
from exactmm.reading import Link, read_display, read_statement

_CONNECTIVES = ("and", "or", "implication")


@dataclass(frozen=True)
class Meaning:
    """``links`` are the relations of the line's chains. A line with logic in it has none."""

    formula: Formula
    tree: Tree
    links: tuple[Link, ...]

    @property
    def letters(self) -> set[Tree]:
        """The first letter of each link, with its accent: in a definition, what is defined."""
        heads = (factors(next(link.tree.children))[0] for link in self.links)
        return {head.base if isinstance(head, Scripted) else head for head in heads}


def meaning(line: Line) -> Meaning:
    chains = rf"{line.latex} \text{{ if }} {line.given}" if line.given else line.latex
    whole = rf"\forall {line.over}:\ {chains}" if line.over else chains
    try:
        if line.by is None and line.role != Role.SUPPOSITION:
            links = _links(chains, line)
            return Meaning(And(tuple(link.claim.formula for link in links)), parse(whole), links)
        formula = read_statement(whole, line.context)
        links = _links(chains, line) if _is_chains(parse(line.latex)) else ()
        return Meaning(formula, parse(whole), links)
    except InputError as error:
        raise InputError(f"{line.id}: {error.cause}", *line.place) from None


def _is_chains(tree: Tree) -> bool:
    """Whether it has relations, and no quantifier or connective."""
    levels = {node.level for node in tree.walk() if isinstance(node, Infix)}
    quantified = any(isinstance(node, Quantified) for node in tree.walk())
    return "relation" in levels and not quantified and levels.isdisjoint(_CONNECTIVES)


def _links(latex: str, line: Line) -> tuple[Link, ...]:
    items, _ = read_display(Source.of(latex), line.context)
    for item in items:
        if not isinstance(item, Link):
            raise InputError(getattr(item, "message", "it defines a symbol and claims nothing"))
    return tuple(item for item in items if isinstance(item, Link))
