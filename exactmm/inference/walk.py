"""A section read display by display under one setting, with a guess wherever a link needs one."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from exactmm.inference import hypotheses
from exactmm.inference.glossary import Setting
from exactmm.inference.meanings import Lexicon, Meaning, is_figure
from exactmm.inference.outline import Part, Passage
from exactmm.inference.repair import Attempt, Options, Repair
from exactmm.inference.trials import Grade, Guess, grade, obeying, read, screened
from exactmm.notation import Tree
from exactmm.notation.syntax import Bracket, Infix, Letter, Listing, Unparsed, factors
from exactmm.reading import Context, Item, Link, Undefined
from exactmm.reading.names import name_of
from exactmm.reading.vocabulary import Entry, Origin

NO_LINK = Unparsed("")
# How many links of one display are mended, and with how many guesses each.
GLANCE, SEARCH = (4, 4), (12, 20)


@dataclass(frozen=True)
class Step:
    """One display, with the context that it was read in. ``opening`` starts a setting."""

    passage: Passage
    setting: Setting
    opening: tuple[str, ...]
    guess: Guess
    context: Context
    items: tuple[Item, ...]
    grades: tuple[Grade, ...]
    after: Context

    @property
    def score(self) -> tuple[int, int]:
        return self.grades.count(Grade.HOLDS), -self.grades.count(Grade.OPEN)

    @property
    def is_settled(self) -> bool:
        return min(self.grades, default=Grade.SILENT) >= Grade.HOLDS


@dataclass
class Knowledge:
    """What is known of a document as far as it has been read: ``served`` has made links hold."""

    lexicon: Lexicon
    is_declared: bool = False
    parts: list[Part] = field(default_factory=list)
    served: set[Meaning] = field(default_factory=set)


def opening(setting: Setting, *, is_declared: bool) -> tuple[str, ...]:
    design = [] if is_declared or setting.design == "any" else [f"here design {setting.design}"]
    return ("section", *design, *(f"here let {each}" for each in setting.definitions))


class Walk:
    """``plan`` has the setting of each display. Links outside the ``focus`` are passed over."""

    def __init__(
        self,
        knowledge: Knowledge,
        context: Context,
        plan: Sequence[Setting],
        effort: tuple[int, int] = GLANCE,
        focus: Collection[int] | None = None,
    ) -> None:
        self.knowledge, self.part = knowledge, knowledge.parts[-1]
        self._most_repairs, self._most_trials = effort
        self.steps: list[Step] = []
        self._served: set[Meaning] = set()
        self._inherited = set(context.vocabulary.entries)
        self._held: set[Entry] = set()
        self._given: list[Tree] = []
        for position, (passage, setting) in enumerate(zip(self.part.passages, plan, strict=True)):
            start: tuple[str, ...] = ()
            if not position or setting != plan[position - 1]:
                start = opening(setting, is_declared=knowledge.is_declared)
                context = obeying(context, list(start)) or context
            if focus is not None and position > max(focus):
                break
            if focus is None or position in focus:
                step = self._step(passage, setting, context)
            else:
                step = Step(
                    passage,
                    setting,
                    (),
                    Guess(),
                    context,
                    (),
                    (),
                    read(passage, context, NO_LINK)[1],
                )
            self.steps.append(replace(step, opening=start))
            context = step.after
        self.context = context

    @property
    def score(self) -> tuple[int, int]:
        holds, shut = zip(*(step.score for step in self.steps), strict=True)
        return sum(holds), sum(shut)

    def _step(self, passage: Passage, setting: Setting, before: Context) -> Step:
        def under(guess: Guess) -> Step | None:
            if (context := obeying(before, guess.directives)) is None:
                return None
            items, after = read(passage, context)
            return Step(
                passage, setting, (), guess, context, items, tuple(map(grade, items)), after
            )

        step = under(Guess(given=hypotheses.certain(passage, before.vocabulary))) or under(Guess())
        assert step is not None
        tried: set[Tree] = set()
        while len(tried) < self._most_repairs and (item := _next_to_mend(step, tried)):
            guess = self._mended(item, step)
            better = under(step.guess + guess) if guess != Guess() else None
            if better and better.score >= step.score:
                step = better
        for link, outcome in zip(step.items, step.grades, strict=True):
            if outcome == Grade.HOLDS and isinstance(link, Link):
                self._held.update(link.uses)
        return step

    def _mended(self, item: Link | Undefined, step: Step) -> Guess:
        passage, context = step.passage, step.context
        claimed = item.tree.items[0] if isinstance(item.tree, Listing) else item.tree
        left, right = claimed.children
        is_equation = isinstance(claimed, Infix) and claimed.operators == ("=",)
        if is_equation and hypotheses.chooses_design(left, right, context.vocabulary):
            return Guess(given=(claimed,))
        repair = Repair(
            passage,
            claimed,
            context,
            lambda name, inner: self._options(name, claimed, step, inner),
            lambda entry, inner: self._rivals(entry, claimed, step, inner),
        )
        supposed = hypotheses.possible(item, passage, self.knowledge.parts, context.vocabulary)
        attempt = repair.best(
            lambda first: list(self._cases(first, claimed, supposed)), self._most_trials
        )
        if attempt.grade == Grade.HOLDS:
            self._served.update(attempt.guess.meanings)
            self._given += attempt.guess.given
            return attempt.guess
        if is_equation and (named := self._named_here(left, right, item, step)):
            return named
        if attempt.grade == Grade.OPEN:
            return Guess()
        # A counterexample should respect the case that the section is about.
        cases = self._cases(attempt, claimed, supposed)
        kept = (x for x in cases if x.given and x.given[0] in (*self._given, *passage.supposed))
        return attempt.guess + next(kept, Guess())

    def _cases(self, first: Attempt, claimed: Tree, supposed: list[Tree]) -> Iterator[Guess]:
        yield from (Guess(given=(each,)) for each in supposed)
        for link in (x for x in first.items[:1] if isinstance(x, Link)):
            if hypotheses.has_shares(claimed, self.part) and (bits := hypotheses.two_valued(link)):
                yield Guess(given=(bits,))
            if (
                link.squared_inside
                and not self.knowledge.is_declared
                and screened(link.squared_inside)
            ):
                yield Guess(squares_inside=True)

    def _meanings(self, name: Tree, link: Tree, step: Step, context: Context) -> list[Meaning]:
        served = self.knowledge.served | self._served
        return self.knowledge.lexicon.meanings(
            name, link, step.passage, self.part, step.setting, context.vocabulary, served
        )

    def _options(self, name: Tree, link: Tree, step: Step, context: Context) -> Options:
        """A variable such as y_k is best left arbitrary, unless the text says what it is."""
        found = self._meanings(name, link, step, context)
        own = name_of(factors(name)[0])
        plain = own is not None and isinstance(own.base, Letter) and not own.above
        is_data = plain and own is not None and bool(own.below) and own.base in _DATA
        served = self.knowledge.served | self._served
        sure = [
            x
            for x in found
            if x in served or x.source == "text" or not (is_data or x.source == "guess")
        ]
        return [*sure, None, *(x for x in found if x not in sure)] if plain else [*found, None]

    def _rivals(self, entry: Entry, link: Tree, step: Step, context: Context) -> list[Meaning]:
        """A definition that this section has not made or used may belong to another one."""
        if entry.origin in (Origin.DESIGN, Origin.DECLARED):
            return []
        tentative = entry.body is None or bool(entry.caveat) or is_figure(entry.body)
        stale = entry in self._inherited or entry.origin != Origin.DOCUMENT
        found = [x for x in self._meanings(entry.head, link, step, context) if x.body != entry.body]
        if tentative or (stale and entry not in self._held):
            return found
        return [
            x
            for x in found
            if x.equation and self.part.heading_at <= x.equation.place < self.part.end
        ]

    def _named_here(
        self, left: Tree, right: Tree, item: Link | Undefined, step: Step
    ) -> Guess | None:
        """A new name may stand anywhere in a chain."""
        chained = [
            x
            for x in self.part.equations
            if x.place == step.passage.place and (x.left, x.right) == (left, right)
        ]
        for head, body in ((left, right), (right, left)):
            if (
                head in item.unknowns
                and not isinstance(head, Bracket)
                and chained
                and chained[0].follows
            ):
                known = any(x.head == head for x in self.knowledge.served | self._served)
                if not known and head not in body.walk():
                    return Guess((Meaning(head, body, "text", chained[0]),))
        return None


_DATA = frozenset(map(Letter, "yxzuYX"))


def _next_to_mend(step: Step, tried: set[Tree]) -> Link | Undefined | None:
    for item, outcome in zip(step.items, step.grades, strict=True):
        bare = item.tree.items[0] if isinstance(item.tree, Listing) else item.tree
        if outcome < Grade.HOLDS and isinstance(item, Link | Undefined) and bare not in tried:
            tried.add(bare)
            return item
    return None
