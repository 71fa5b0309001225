"""What a line of a proof says, as formulas for the engines."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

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
class LineMeaning:
    """What a line says. Each part is read when it is first wanted."""

    line: Line

    @cached_property
    def tree(self) -> Tree:
        with self._located():
            return parse(self._whole)

    @cached_property
    def formula(self) -> Formula:
        if self._is_calculation:
            return And(tuple(link.claim.formula for link in self.links))
        with self._located():
            return read_statement(self._whole, self.line.context)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """The relations of its chains. A line with logic in it has none."""
        with self._located():
            if not self._is_calculation and not _is_chains(parse(self.line.latex)):
                return ()
            items, _ = read_display(Source.of(self._chains), self.line.context)
            for item in items:
                if not isinstance(item, Link):
                    cause = getattr(item, "message", "it defines a symbol and claims nothing")
                    raise InputError(cause)
            return tuple(item for item in items if isinstance(item, Link))

    @property
    def letters(self) -> set[Tree]:
        """The first letter of each link, with its accent: in a definition, what is defined."""
        heads = (factors(next(link.tree.children))[0] for link in self.links)
        return {head.base if isinstance(head, Scripted) else head for head in heads}

    @property
    def _is_calculation(self) -> bool:
        return self.line.by is None and self.line.role != Role.SUPPOSITION

    @property
    def _chains(self) -> str:
        line = self.line
        return rf"{line.latex} \text{{ if }} {line.given}" if line.given else line.latex

    @property
    def _whole(self) -> str:
        return rf"\forall {self.line.over}:\ {self._chains}" if self.line.over else self._chains

    @contextmanager
    def _located(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.line.id}: {error.cause}", *self.line.place) from None


def _is_chains(tree: Tree) -> bool:
    """Whether it has relations, and no quantifier or connective."""
    levels = {node.level for node in tree.walk() if isinstance(node, Infix)}
    quantified = any(isinstance(node, Quantified) for node in tree.walk())
    return "relation" in levels and not quantified and levels.isdisjoint(_CONNECTIVES)
