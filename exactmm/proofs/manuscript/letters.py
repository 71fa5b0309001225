"""The letters that a manuscript uses in place of the edition's.

Each pair of formulas with one shape casts a vote for each of its letters. So a slip in one formula
is outvoted, and is then read as it was typed.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from exactmm.proofs.edition import Edition, EditionEntry
from exactmm.proofs.manuscript.formulas import INDICES, Tokens, bare, on_line, symbols, written


class PaperLetter(NamedTuple):
    r"""``owner`` is empty for a letter of the whole paper. ``label`` is the \pi of D_\pi."""

    name: str
    label: str = ""
    owner: str = ""

    @property
    def latex(self) -> str:
        return f"{self.name}_{{{self.label}}}" if self.label else self.name


@dataclass(frozen=True)
class Letters:
    """``typed`` has the manuscript's name for each letter, the best attested letter first."""

    edition: Edition
    typed: Mapping[PaperLetter, str]

    @classmethod
    def voted(cls, pairs: Iterable[tuple[Tokens, EditionEntry]], edition: Edition) -> Self:
        votes = defaultdict[PaperLetter, Counter[str]](Counter)
        for tokens, entry in pairs:
            names = (name for _, name in symbols(bare(tokens)) if name)
            for letter, name in dict.fromkeys(zip(_in(entry, edition), names, strict=True)):
                votes[letter][name] += 1
        ranked = sorted(votes.items(), key=lambda item: -max(item[1].values()))
        typed = {
            letter: max(names, key=lambda name: (names[name], name == letter.name))
            for letter, names in ranked
        }
        return cls(edition, typed)

    @property
    def renamed(self) -> dict[PaperLetter, str]:
        return {letter: name for letter, name in sorted(self.typed.items()) if name != letter.name}

    def restored(
        self, tokens: Tokens, owner: str, entry: EditionEntry | None
    ) -> tuple[Tokens, list[str]]:
        """A formula in the edition's letters, and those of its own that were given up elsewhere.

        A name with two meanings has the one that it has in the ``entry``.
        """
        if not self.renamed:
            return tokens, []
        own = self.edition.own_letters.get(owner, ())
        expected = set(_in(entry, self.edition)) if entry else set()
        here = [
            x for x in self.typed if x.owner == (owner if x.name in own and not x.label else "")
        ]
        here.sort(key=lambda letter: (letter not in expected, not letter.owner))
        labels = {self.typed.get(PaperLetter(each), each): each for each in self.edition.labels}
        found: Tokens = ()
        stale = []
        for stretch, name, label in _labelled(tokens, labels):
            fitting = [x for x in here if x.label == label] * bool(label)
            fitting += [x for x in here if not x.label]
            meant = next((x for x in fitting if name in (self.typed[x], x.name)), None)
            if meant and self.typed[meant] != name:
                meant = next((x for x in fitting if self.typed[x] == name), meant)
            if meant is None:
                found += stretch
            elif self.typed[meant] == name:
                found += on_line(written(meant.name), stretch[0].line)
            elif name in INDICES:
                spare = (x for x in INDICES if PaperLetter(x) not in self.typed)
                found += on_line(written(next(spare, name)), stretch[0].line)
            else:
                stale.append(name)
                found += stretch
        return found, stale


def _in(entry: EditionEntry, edition: Edition) -> Iterator[PaperLetter]:
    own = edition.own_letters.get(entry.part.owner, ())
    labels = {label: label for label in edition.labels}
    for _, name, label in _labelled(bare(written(entry.text)), labels):
        if name:
            yield PaperLetter(name, label, entry.part.owner if name in own and not label else "")


def _labelled(tokens: Tokens, labels: Mapping[str, str]) -> Iterator[tuple[Tokens, str, str]]:
    """As `symbols`, with the label that each has for a subscript."""
    row: Sequence[tuple[Tokens, str]] = list(symbols(tokens))
    for position, (stretch, name) in enumerate(row):
        after = row[position + 1 : position + 4]
        scripted = len(after) == 3 and after[0][0][0].kind == "SUB"
        yield stretch, name, labels.get(after[2][1], "") if scripted else ""
