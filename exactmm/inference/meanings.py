"""What an undefined name could mean: by the document's own equations, or by the glossary."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

from exactmm.inference.glossary import Row, Setting, base_of, respelled, rows_like
from exactmm.inference.outline import Equation, Part, PlacedDisplay
from exactmm.notation import Tree, parse, to_latex
from exactmm.notation.syntax import (
    Bracket,
    Cases,
    Letter,
    Numeral,
    Scripted,
    Styled,
    Word,
    factors,
    members,
    product,
)
from exactmm.reading.definitions import covers, existing
from exactmm.reading.lookup import is_arm
from exactmm.reading.names import (
    DOTS,
    PI,
    UNITY,
    Name,
    is_index_letter,
    is_sample,
    name_of,
    pattern,
    readings,
)
from exactmm.reading.readers import scope_for
from exactmm.reading.vocabulary import CONSTANT, Entry, Vocabulary

MOST_MEANINGS = 7
_MOST_EQUATIONS = 3
_NEARBY = 20  # blocks
_INDICATOR = parse("I_i")
_VARIABLES = "yxzuYXZ"
_NEVER_DATA = frozenset({PI, *map(Letter, (*"ISUNnMmspfWPkV", r"\Delta", r"\mu", r"\sigma"))})


@dataclass(frozen=True)
class Meaning:
    """A definition, and where it is from. Only its use speaks for a ``guess``."""

    head: Tree
    body: Tree
    source: Literal["text", "glossary", "guess"] = field(compare=False)
    equation: Equation | None = field(default=None, compare=False)
    is_of_setting: bool = field(default=False, compare=False)

    @property
    def is_plain(self) -> bool:
        """Whether the text says it outright: not as a case, and not at the end of a chain."""
        equation = self.equation
        return equation is not None and not equation.is_supposed and self.head != equation.right

    @cached_property
    def text(self) -> str:
        return f"{to_latex(self.head)} = {to_latex(self.body)}"


class Lexicon:
    """The equations of a whole document by the names that they could define, and its variables."""

    def __init__(self, parts: Sequence[Part]) -> None:
        self._equations: dict[Tree | None, list[Meaning]] = defaultdict(list)
        trees = [
            tree for part in parts for each in part.equations for tree in (each.left, each.right)
        ]
        self._indexed = _indexed(trees)
        names = (name_of(node) for tree in trees for node in tree.walk())
        self._double = {x.base for x in names if x and sum(map(_may_be_index, x.below)) == 2}
        self._nodes = {node for tree in trees for node in tree.walk() if isinstance(node, Styled)}
        for equation in (each for part in parts for each in part.equations if each.operator == "="):
            for head, body in _as_definitions(equation):
                self._equations[base_of(head)].append(Meaning(head, body, "text", equation))

    def is_double(self, letter: Tree) -> bool:
        """Whether the document has this letter with two indices."""
        return letter in self._double

    def stated(self, name: Tree, vocabulary: Vocabulary) -> list[Meaning]:
        """Every equation of the document that could define this name."""
        found = self._equations.get(base_of(name), []) if base_of(name) else []
        return [each for each in found if covers(each.head, each.body, name, vocabulary)]

    def bodies(self, name: Tree, vocabulary: Vocabulary) -> set[Tree]:
        """What the equations that start with this name set it equal to."""
        found = self.stated(name, vocabulary)
        return {each.body for each in found if each.equation and not each.equation.follows}

    def meanings(
        self,
        name: Tree,
        link: Tree,
        passage: PlacedDisplay,
        part: Part,
        setting: Setting,
        vocabulary: Vocabulary,
        remembered: Iterable[Meaning],
    ) -> list[Meaning]:
        """The likeliest first: the section's own, one that has served before, and then the rest."""
        near, far, later = [], [], []
        for each in self._nearest(name, passage, vocabulary):
            place = each.equation.place if each.equation else 0
            if not each.is_plain:
                later.append(each)
            elif place < part.heading_at:
                far.append(each)
            elif place < passage.place + _NEARBY:
                near.append(each)
            elif place < part.end:
                later.append(each)
        known = set(remembered)
        listed = [
            x
            for x, is_apt in self._listed(name, link, part, setting, vocabulary)
            if is_apt or x in known
        ]
        listed.sort(key=lambda each: not getattr(each.head, "above", None))  # S² before S
        if isinstance(name, Bracket) and to_latex(name.body)[0].isupper():
            listed.sort(key=lambda each: "S" in to_latex(each.body))  # a capital is seldom a sample
        if listed and listed[0].is_of_setting:
            # That ȳ was the mean of the sample says nothing for it where there are draws.
            known -= set(listed) - {x for x in listed if x.is_of_setting}
        rest = [
            *far[:_MOST_EQUATIONS],
            *listed,
            *_means(name, vocabulary),
            *later[:2],
            *_aliases(name, vocabulary),
        ]
        rest += () if any(each.source == "glossary" for each in listed) else _constant(name)
        rest.sort(key=lambda each: each not in known)
        return list(dict.fromkeys([*near[:_MOST_EQUATIONS], *rest]))[:MOST_MEANINGS]

    def _nearest(
        self, name: Tree, passage: PlacedDisplay, vocabulary: Vocabulary
    ) -> Iterator[Meaning]:
        def distance(meaning: Meaning) -> float:
            gap = passage.place - (meaning.equation.place if meaning.equation else 0)
            return gap if gap > 0 else -1.5 * gap

        found = self._equations.get(base_of(name), []) if base_of(name) else []
        others = (x for x in found if x.equation and x.equation.place != passage.place)
        for each in sorted(others, key=distance)[:40]:
            if covers(each.head, each.body, name, vocabulary):
                yield each

    def _listed(
        self, name: Tree, link: Tree, part: Part, setting: Setting, vocabulary: Vocabulary
    ) -> Iterator[tuple[Meaning, bool]]:
        for head, row, (y, x) in rows_like(
            name, setting, self._variables(name, link, part, setting)
        ):
            if not row.is_wild and not _may_fit(head, name):
                continue
            letters = {"y": self._spelling(y), "x": self._spelling(x), "Y": y.upper()}
            if _is_capital(row):
                if Letter(y.upper()) not in self._indexed:
                    continue
                letters["y"] = y
            head = next(head.children) if isinstance(head, Bracket) else head
            body = respelled(row.body, **letters)
            barred = row.is_wild and Styled(r"\bar", base_of(name) or name) in self._nodes
            if not barred and covers(head, body, name, vocabulary):
                own = not row.is_wild and "units" not in row.headings
                meaning = Meaning(head, body, "guess" if row.is_wild else "glossary", None, own)
                yield meaning, _is_apt(row, name, link)

    def _spelling(self, letter: str) -> str:
        """Where both y_i and Y_i occur, the capital is the value in the population."""
        return letter.upper() if Letter(letter.upper()) in self._indexed else letter

    def _variables(
        self, name: Tree, link: Tree, part: Part, setting: Setting
    ) -> list[tuple[str, str]]:
        """The letters that the y and x of the glossary could be."""
        own = [x.name for x in name.walk() if isinstance(x, Letter) and len(x.name) == 1]
        own = [
            x
            for x in own
            if x in _VARIABLES or (Letter(x) in self._indexed and Letter(x) not in _NEVER_DATA)
        ]
        barred = [
            x.body.name for x in name.walk() if isinstance(x, Styled) and isinstance(x.body, Letter)
        ]
        nearby = _indexed_in(part)
        marked = [
            x.body for x in link.walk() if isinstance(x, Styled) and to_latex(x.body) in _VARIABLES
        ]
        data = [*_indexed([link]), *marked, *nearby, *self._indexed]
        names = [
            x.name
            for x in data
            if isinstance(x, Letter) and x not in _NEVER_DATA and len(x.name) == 1
        ]
        names.sort(key=lambda letter: letter not in "yxzuY")
        usual = list(dict.fromkeys(x.lower() for x in (*names, "y")))[:2]
        firsts = dict.fromkeys(x.lower() for x in (*own, *usual, *barred) if len(x) == 1)
        if "y" in firsts and setting.has_clusters:
            firsts.pop("t", None)  # t_i is the total of a cluster, and not a variable
        pairs = [(y, next(x for x in (*firsts, "x", "y") if x != y)) for y in firsts]
        return list(
            dict.fromkeys(
                [*sorted(pairs, key=lambda pair: pair[0] == "x" and "y" in firsts and not own)]
            )
        )[:3]


def _indexed(trees: Iterable[Tree]) -> list[Tree]:
    """The plain letters that carry indices and nothing else, the commonest first."""
    names = (name_of(x) for tree in trees for x in tree.walk() if isinstance(x, Scripted))
    counted = Counter(
        name.base
        for name in names
        if name and isinstance(name.base, Letter) and name.below
        if any(is_index_letter(x) or x == UNITY for x in name.below)
        if all(_may_be_index(x) or x == UNITY for x in name.below)
    )
    return [letter for letter, _ in counted.most_common()]


@lru_cache(maxsize=4)
def _indexed_in(part: Part) -> list[Tree]:
    return _indexed(each.tree for each in part.equations)


def _may_be_index(label: Tree) -> bool:
    return is_index_letter(label) or label in (Letter("h"), Letter("g"), Letter("r"))


def _as_definitions(equation: Equation) -> Iterator[tuple[Tree, Tree]]:
    """A figure in the running text is an example or a case, and defines nothing."""
    left, right = equation.left, equation.right
    if is_figure(right) or DOTS in factors(right):
        return
    # If S_h = S, or if y_k = c, is a case too.
    dropped = any(_may_be_index(x) and x not in right.walk() for x in left.walk())
    if equation.is_supposed and (dropped or Vocabulary().noting(left).is_data(left)):
        return
    for head in (left, equation.follows):
        if head and len(factors(head)) < 3 and base_of(head) and _could_define(head, right):
            yield head, right
    if equation.follows and name_of(right) and _could_define(right, equation.follows):
        yield right, equation.follows


def _could_define(head: Tree, body: Tree) -> bool:
    """W_i = W_j and M = M_i say that things are equal, and not what they are."""
    own = name_of(head)
    if is_index_letter(head) or (
        own and any(map(is_index_letter, own.above[-1:])) and not own.above[1:]
    ):
        return False
    other = name_of(body)
    return not other or set(filter(is_index_letter, other.below)) <= set(head.walk())


def is_figure(tree: Tree) -> bool:
    return not any(isinstance(node, Letter | Word | Cases) for node in tree.walk())


def _is_capital(row: Row) -> bool:
    """Whether the row says that y_i is Y_i."""
    ours, theirs = name_of(row.head), name_of(row.body)
    return bool(
        ours
        and theirs
        and (ours.base, theirs.base) == (Letter("y"), Letter("Y"))
        and ours.labels == theirs.labels
    )


def _may_fit(head: Tree, name: Tree) -> bool:
    """A quick test that spares most rows the full one."""
    ours, theirs = (name_of(factors(each)[0]) for each in (head, name))
    if ours is None or theirs is None:
        return True
    fixed = {label for label in ours.below if not is_index_letter(label)}
    return len(ours.below) == len(theirs.below) and fixed <= set(theirs.below)


def _is_apt(row: Row, name: Tree, link: Tree) -> bool:
    """Any letter may be the indicator or a count, but only beside something that is random."""
    letter = base_of(name)
    if letter is None or not (row.is_wild or row.body == _INDICATOR):
        return True
    if not (own := name_of(factors(name)[0])) or not own.below:
        return to_latex(letter).isupper() and len(to_latex(letter)) == 1
    rest = [x for x in link.walk() if isinstance(x, Letter | Word) and x != letter]
    operators = {"E", "V", "P", "Pr", "Var", "var", "Cov", "cov", "n", "m", "I", r"\pi"}
    random = any(getattr(x, "name", getattr(x, "text", "")) in operators for x in rest)
    # A sum over the sample speaks for an indicator that stands in for it on the other side.
    random = random or (any(map(is_sample, rest)) and not is_on_both_sides(letter, link))
    return random and letter not in (Letter("y"), Letter("x"), Letter("Y"))


def is_on_both_sides(letter: Tree, link: Tree) -> bool:
    return all(letter in side.walk() for side in members(link)[0].children)


def _means(name: Tree, vocabulary: Vocabulary) -> Iterator[Meaning]:
    """A bar is a mean of whatever has been defined for each unit under that name."""
    first, *rest = factors(name)
    for own, _ in readings(first):
        if isinstance(own.base, Styled) and own.base.command == r"\bar":
            below = tuple(x for x in own.below if not is_sample(x) and x != Letter("U"))
            entry = product((Name(own.base.body, (*below, Letter("k")), own.above).tree, *rest))
            if existing(entry, scope_for(vocabulary)):
                for over in "SU" if any(map(is_sample, own.below)) else "US":
                    body = parse(rf"\frac1{{|{over}|}}\sum_{{k\in {over}}} {to_latex(entry)}")
                    yield Meaning(product((own.tree, *rest)), body, "glossary")
                return


def _aliases(name: Tree, vocabulary: Vocabulary) -> Iterator[Meaning]:
    """A defined name with a label more or less, or with or without its argument."""
    first, *rest = factors(name)
    for own, _ in readings(first)[:1]:
        for entry in vocabulary.entries_for(own.base)[:12]:
            if entry.body is not None and _is_like(own, tuple(rest), entry):
                yield Meaning(product((own.tree, *rest)), entry.head, "guess")


def _is_like(name: Name, rest: tuple[Tree, ...], entry: Entry) -> bool:
    ours, theirs = (Counter(pattern(each).labels) for each in (name, entry.name))
    slots = [x for x in name.below if _may_be_index(x)]
    squares = {Numeral("2")} & {*name.above} == {Numeral("2")} & {*entry.name.above}
    given = factors(entry.head)[1:]
    arguments = rest == given or not (
        (rest and given) or any(is_arm(tuple(x.children)) for x in (*rest, *given))
    )
    nested = ours <= theirs or theirs <= ours
    same_indices = list(entry.slots) == slots or not (
        entry.slots or name.below[-1:] == tuple(slots[-1:]) != ()
    )
    return (
        nested
        and squares
        and arguments
        and same_indices
        and entry.head != product((name.tree, *rest))
    )


def _constant(name: Tree) -> Iterator[Meaning]:
    """A letter with a label, such as β_0, is often just a number."""
    found = readings(name)
    if found and isinstance(found[0][0].base, Letter) and found[0][0].labels:
        own = found[0 if found[0][0].above != (Numeral("2"),) else -1][0]
        fixed = own.labels and not any(map(is_sample, own.labels))
        if fixed and not (own.below and all(map(_may_be_index, own.below)) and not own.above):
            yield Meaning(own.tree, CONSTANT, "guess")
