"""The search for a guess under which one link holds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, islice, product

from exactmm.inference.meanings import Meaning
from exactmm.inference.outline import PlacedDisplay
from exactmm.inference.trials import Grade, Guess, grade, obeying, read, relation_of, says_nothing
from exactmm.logic.claims import Claim
from exactmm.logic.terms import DESIGN, TRUE, Indicator
from exactmm.notation import Tree
from exactmm.notation.syntax import Letter, Styled, relation, rewritten
from exactmm.reading import Context, Item, Link, Undefined, read_link
from exactmm.reading.names import ANY_INDEX, is_index_letter, name_of
from exactmm.reading.vocabulary import CONSTANT, Entry

MOST_NAMES = 12
_DEPTH = 6
_MOST_FAILURES = 2
_SIZES = frozenset(map(Letter, "nN"))

# The alternatives for a name, the first being the one to take unless another is tried.
Options = Sequence[Meaning | None]


@dataclass(frozen=True)
class GradedGuess:
    guess: Guess
    grade: Grade
    items: tuple[Item, ...] = ()
    context: Context | None = None


# The special cases to try, given how the link reads with the likeliest meanings.
Cases = Callable[[GradedGuess], Sequence[Guess]]


@dataclass
class Repair:
    """``undefined`` gives the options for a name with no meaning, and ``rivals`` for one with."""

    passage: PlacedDisplay
    link: Tree
    context: Context
    undefined: Callable[[Tree, Item, Context], Options]
    rivals: Callable[[Entry, Context], Options]

    def __post_init__(self) -> None:
        self._options: dict[object, Options] = {}
        self._tried: dict[Guess, GradedGuess] = {}
        self._finished: list[GradedGuess] = []

    def best(self, cases: Cases, most_trials: int) -> GradedGuess:
        """The first attempt that holds; or else the likeliest that gives the link a meaning."""
        fallback = None
        for choices, extra in islice(self._plans(cases), most_trials):
            self._finished.append(attempt := self._completed(choices, extra))
            if attempt.grade == Grade.HOLDS:
                return self._pruned(attempt, lambda fewer: fewer.grade == Grade.HOLDS)
            if fallback is None and self._is_hopeless(attempt):
                return attempt
            if fallback is None or (fallback.grade == Grade.OPEN and attempt.grade == Grade.FAILS):
                fallback = attempt
        assert fallback is not None
        bare, claims = self.attempt(Guess()), _claims(fallback)
        if bare.grade == Grade.FAILS and all(map(_is_algebra, bare.items)):
            return bare
        return self._pruned(fallback, lambda fewer: _claims(fewer) == claims)

    def _is_hopeless(self, attempt: GradedGuess) -> bool:
        """Whether the link itself has a name, or a construction, for which there is no guess."""
        if attempt.grade != Grade.OPEN:
            return False
        written = set(self.link.walk())
        for item in attempt.items:
            names = getattr(item, "unknowns", ())
            if isinstance(item, Undefined) and all(
                self._options.get(_key(x), [None]) == [None] for x in names
            ):
                return all(len(options) == 1 for options in self._options.values())
            decorated = (
                x for x in names if x in written and isinstance(getattr(x, "base", x), Styled)
            )
            if any(self._options.get(_key(name)) == [None] for name in decorated):
                return True
        return False

    def failures(self) -> Iterator[GradedGuess]:
        """The likeliest few attempts that gave the link a meaning under which it fails."""
        failed = (x for x in self._finished if x.grade == Grade.FAILS)
        failed = (x for x in failed if all(each.body != CONSTANT for each in x.guess.meanings))
        return islice({x.guess: x for x in failed}.values(), _MOST_FAILURES)

    def confused(self) -> Iterator[Meaning]:
        """The meanings under which the link held, but only with two names for one thing."""
        held = (x for x in self._finished if x.items and min(map(grade, x.items)) == Grade.HOLDS)
        return (meaning for each in held for meaning in each.guess.meanings)

    def _plans(self, cases: Cases) -> Iterator[tuple[dict[object, int], Guess]]:
        """The likeliest meanings; then each hypothesis; then one name, and two, read otherwise."""
        yield {}, Guess()
        hypotheses = cases(self._completed({}, Guess()))
        names = [name for name, options in self._options.items() if len(options) > 1]
        yield from (({}, extra) for extra in hypotheses)
        ranks = range(1, max((len(self._options[name]) for name in names), default=0))
        changes = [(name, k) for k in ranks for name in names if k < len(self._options[name])]
        yield from (({name: k}, Guess()) for name, k in changes)
        # Names of one kind, such as two variances, tend to be read otherwise together.
        yield from ((dict.fromkeys(names, k), Guess()) for k in ranks[:1] if len(names) > 2)
        later = [
            (name, 1)
            for name, options in self._options.items()
            if name not in names and options[1:]
        ]
        yield from (({name: k}, extra) for (name, k), extra in product(changes[:4], hypotheses))
        pairs = combinations([*changes, *later], 2)
        yield from ((dict(pair), Guess()) for pair in pairs if pair[0][0] != pair[1][0])

    def _completed(self, choices: dict[object, int], extra: Guess) -> GradedGuess:
        """Meanings may have undefined names of their own, so they are added until none is left."""
        guess, settled = extra, set[object]()
        for _ in range(_DEPTH):
            attempt, added = self.attempt(guess), list[Meaning]()
            for name in self._names(attempt) if attempt.grade != Grade.HOLDS else ():
                if name not in settled:
                    settled.add(name)
                    options = self._options[name]
                    added += filter(
                        None, options[min(choices.get(name, 0), len(options) - 1) :][:1]
                    )
            if not added:
                break
            guess += Guess(tuple(added))
        return attempt

    def _names(self, attempt: GradedGuess) -> Iterator[object]:
        context = attempt.context or self.context
        guessed = {meaning.body for meaning in attempt.guess.meanings}
        for item in attempt.items:
            if isinstance(item, Link | Undefined):
                for name in item.unknowns[:MOST_NAMES]:
                    if (key := _key(name)) not in self._options:
                        self._options[key] = self.undefined(name, item, context) or [None]
                    yield key
                for entry in item.uses[:MOST_NAMES]:
                    if entry.body not in guessed or entry.signature in self._options:
                        if entry.signature not in self._options:
                            self._options[entry.signature] = self.rivals(entry, context) or [None]
                        yield entry.signature

    def attempt(self, guess: Guess) -> GradedGuess:
        if guess not in self._tried:
            context = obeying(self.context, guess.directives)
            items = read(self.passage, context, self.link)[0] if context else ()
            worst = min(map(grade, items), default=Grade.OPEN)
            if context and any(
                _confuses(x, guess)
                or _doubles_size(x, guess, context)
                or _indicates_census(x, guess)
                or (worst == Grade.HOLDS and _is_empty(x, guess))
                for x in items
            ):
                worst = Grade.OPEN
            self._tried[guess] = GradedGuess(
                guess, Grade.OPEN if worst == Grade.SILENT else worst, items, context
            )
        return self._tried[guess]

    def _pruned(self, attempt: GradedGuess, will_do: Callable[[GradedGuess], bool]) -> GradedGuess:
        """Without the meanings that the link does not need."""
        for meaning in attempt.guess.meanings[::-1] if attempt.grade != Grade.OPEN else ():
            fewer = self.attempt(attempt.guess.without(meaning))
            attempt = fewer if will_do(fewer) else attempt
        return attempt


def _claims(attempt: GradedGuess) -> list[Claim | None]:
    return [item.claim if isinstance(item, Link) else None for item in attempt.items]


def _is_algebra(item: Item) -> bool:
    """Whether a link has no design in it, and the same letters on both sides."""
    if not isinstance(item, Link) or DESIGN in item.claim.relation.free:
        return False
    sides = item.claim.relation.children
    left, right = ({x for x in side.free if x.kind != "unit"} for side in sides)
    return left == right


def _confuses(item: Item, guess: Guess) -> bool:
    """Whether the glossary gives two names of one link the same meaning: an author would not."""
    bodies = [entry.body for entry in getattr(item, "uses", ())]
    listed = [x for x in guess.meanings if x.source != "text" and x.body != CONSTANT]
    return any(bodies.count(x.body) > 1 for x in listed)


def _doubles_size(item: Item, guess: Guess, context: Context) -> bool:
    """Whether a guess makes a letter the same as an n or N that stands beside it."""
    for side in relation_of(item).children:
        written = set(_bare(side))
        letters = (x.head for x in guess.meanings if isinstance(x.head, Letter))
        pairs = product(written.intersection(letters) - _SIZES, written & _SIZES)
        same = (x for a, b in pairs for x in read_link(relation(a, "=", b), context))
        if Grade.HOLDS in map(grade, same):
            return True
    return False


def _bare(tree: Tree) -> Iterator[Tree]:
    """The nodes that are no part of a longer name, as the n of n_k is."""
    yield tree
    if not ((name := name_of(tree)) and name.below):
        yield from (x for child in tree.children for x in _bare(child))


def _indicates_census(item: Item, guess: Guess) -> bool:
    """Whether a guess makes a name the indicator of what is always selected, and so plain 1."""
    bodies = (x.body for x in guess.meanings if x.source != "text")
    indicates = any(Letter("I") in body.walk() for body in bodies)
    return indicates and isinstance(item, Link) and Indicator(TRUE) in item.claim.relation.walk()


def _is_empty(item: Item, guess: Guess) -> bool:
    """Whether a link holds only because a guess has made both sides zero."""
    guessed = any(x.source != "text" for x in guess.meanings)
    return guessed and isinstance(item, Link) and says_nothing(item)


@lru_cache(maxsize=1 << 12)
def _key(name: Tree) -> object:
    """One key for y_i and y_j."""
    return rewritten(name, lambda x: ANY_INDEX if is_index_letter(x) or x == Letter("h") else None)
