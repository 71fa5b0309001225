"""A section read display by display under one setting, with a guess wherever a link needs one."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from exactmm.inference import hypotheses
from exactmm.inference.glossary import Setting, respelled
from exactmm.inference.meanings import Lexicon, Meaning, is_figure
from exactmm.inference.outline import Equation, Part, PlacedDisplay
from exactmm.inference.repair import GradedGuess, Options, Repair
from exactmm.inference.slips import has_slip
from exactmm.inference.trials import Grade, Guess, grade, obeying, read, relation_of, screened
from exactmm.notation import Tree, to_unicode
from exactmm.notation.syntax import Infix, Letter, Unparsed, factors, relation
from exactmm.reading import Context, Definition, Item, Link, Undefined, read_link
from exactmm.reading.definitions import existing
from exactmm.reading.names import name_of
from exactmm.reading.readers import scope_for
from exactmm.reading.vocabulary import CONSTANT, Entry, Origin

NO_LINK = Unparsed("")
# How many links of one display are mended, and with how many guesses each.
GLANCE, SEARCH = (4, 4), (12, 20)


@dataclass(frozen=True)
class Step:
    """One display, with the context that it was read in. ``opening`` starts a setting."""

    passage: PlacedDisplay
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
    """What is known of a document as far as it has been read.

    The meanings that have ``served`` made links hold. The ``unmet`` equations did not hold, and so
    may have been meant as definitions.
    """

    lexicon: Lexicon
    is_declared: bool = False
    parts: list[Part] = field(default_factory=list)
    served: set[Meaning] = field(default_factory=set)
    unmet: set[Equation] = field(default_factory=set)


def opening(setting: Setting, *, is_declared: bool) -> tuple[str, ...]:
    design = [] if is_declared or setting.design == "any" else [f"here design {setting.design}"]
    return ("section", *design, *(f"here let {each}" for each in setting.definitions))


class Walk:
    """``plan`` has the setting of each display. Links outside the ``focus`` are passed over.

    The equations in ``anew`` define their left sides, whatever those meant before.
    """

    def __init__(
        self,
        knowledge: Knowledge,
        context: Context,
        plan: Sequence[Setting],
        effort: tuple[int, int] = GLANCE,
        focus: Collection[int] | None = None,
        anew: Collection[Equation] = (),
        served: Collection[Meaning] = (),
    ) -> None:
        self.knowledge, self.part = knowledge, knowledge.parts[-1]
        self._most_repairs, self._most_trials = effort
        self._is_thorough = effort == SEARCH
        self.slips: set[tuple[PlacedDisplay, Tree]] = set()
        self.steps: list[Step] = []
        self.unmet: set[Equation] = set()
        self._anew = anew
        self.served = set(served)
        self.withheld: set[Meaning] = set()
        self.suspects: dict[tuple[PlacedDisplay, Tree], Meaning] = {}
        self._inherited = set(context.vocabulary.entries)
        self._held: set[Entry] = set()
        self._given: list[Tree] = []
        for position, (passage, setting) in enumerate(zip(self.part.passages, plan, strict=True)):
            start: tuple[str, ...] = ()
            if not position or setting != plan[position - 1]:
                start = opening(setting, is_declared=knowledge.is_declared)
                context = obeying(context, list(start)) or context
                self._letters = {
                    x for x in context.vocabulary.entries if x.origin == Origin.SECTION
                }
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

    def _step(self, passage: PlacedDisplay, setting: Setting, before: Context) -> Step:
        def under(guess: Guess) -> Step | None:
            if (context := obeying(before, guess.directives)) is None:
                return None
            items, after = read(passage, context)
            return Step(
                passage, setting, (), guess, context, items, tuple(map(grade, items)), after
            )

        own = [each for each in self.part.equations if each.place == passage.place]
        forgotten = tuple(each.left for each in own if each in self._anew)
        given = hypotheses.certain(passage, before.vocabulary)
        signs = hypotheses.signs(self.part, passage, before.vocabulary)
        step = under(Guess((), given, forgotten, signs=signs)) or under(Guess())
        assert step is not None
        if (earlier := self._defined_in_text(step)) != Guess():
            step = under(step.guess + earlier) or step
        tried: set[Tree] = set()
        while len(tried) < self._most_repairs and (item := _next_to_mend(step, tried)):
            guess = self._mended(item, step)
            better = under(step.guess + guess) if guess != Guess() else None
            if better and better.score >= step.score:
                step = better
        for link, outcome in zip(step.items, step.grades, strict=True):
            if outcome == Grade.HOLDS and isinstance(link, Link):
                self._held.update(link.uses)
            elif outcome < Grade.HOLDS:
                self.unmet.update(each for each in own if each.tree == relation_of(link))
        return step

    def _defined_in_text(self, step: Step) -> Guess:
        """A display that gives a name another form than the text just did makes a claim."""
        found = []
        for item in (x for x in step.items if isinstance(x, Definition)):
            head, *rest = relation_of(item).children
            stated = self.knowledge.lexicon.stated(head, step.context.vocabulary)
            said = (
                x
                for x in reversed(stated)
                if x.equation and x.equation.is_inline and not x.equation.follows
                if self._is_near(x) and x.equation.place < step.passage.place
            )
            if (last := next(said, None)) and last.body not in rest:
                found.append(last)
        return Guess(tuple(found))

    def _mended(self, item: Link | Undefined, step: Step) -> Guess:
        passage, context = step.passage, step.context
        claimed = relation_of(item)
        left, right = claimed.children
        is_equation = isinstance(claimed, Infix) and claimed.operators == ("=",)
        if is_equation and hypotheses.chooses_design(left, right, context.vocabulary):
            return Guess(given=(claimed,))
        repair = Repair(
            passage,
            claimed,
            context,
            lambda name, read, inner: self._options(name, read, step, inner),
            # An inequality holds under too many meanings to speak against a definition.
            lambda entry, inner: self._rivals(entry, claimed, step, inner) if is_equation else [],
        )
        supposed = hypotheses.possible(item, passage, self.knowledge.parts, context.vocabulary)
        attempt = repair.best(
            lambda first: list(self._cases(first, claimed, supposed)), self._most_trials
        )
        if attempt.grade == Grade.HOLDS:
            self.served.update(attempt.guess.meanings)
            self._given += attempt.guess.given
            return attempt.guess
        if is_equation and (named := self._named_here(left, right, item, step)):
            return named
        if attempt.grade == Grade.OPEN:
            return self._as_algebra(item, claimed, repair)
        if guessed := [x for x in attempt.guess.meanings if not self._is_sure(x, context)]:
            if self._is_thorough and (slipped := next(filter(has_slip, repair.failures()), None)):
                self.slips.add((passage, claimed))
                return slipped.guess
            if (algebra := self._as_algebra(item, claimed, repair)) != Guess():
                return algebra
            # A guess that helps nothing is not kept, lest it mislead the links after this one.
            self.withheld.update(guessed)
            if attempt.grade == Grade.FAILS:
                self.suspects[passage, claimed] = guessed[0]
            return Guess()
        if rival := next((x for x in repair.confused() if self._is_near(x)), None):
            self.suspects[passage, claimed] = rival
        # A counterexample should respect the case that the section is about.
        cases = self._cases(attempt, claimed, supposed)
        kept = (x for x in cases if x.given and x.given[0] in (*self._given, *passage.supposed))
        guesses = (attempt.guess + each for each in kept)
        return next((x for x in guesses if repair.attempt(x).grade != Grade.OPEN), attempt.guess)

    def _as_algebra(self, item: Link | Undefined, claimed: Tree, repair: Repair) -> Guess:
        """Names with no meaning are plain numbers, if the link is one slip from an identity."""
        if not (
            self._is_thorough and isinstance(item, Link) and any(x.suspect for x in item.doubts)
        ):
            return Guess()
        names = (x for x in item.unknowns if name_of(x) and to_unicode(x) not in item.constants)
        attempt = repair.attempt(Guess(tuple(Meaning(x, CONSTANT, "guess") for x in names)))
        if attempt.grade != Grade.FAILS or not has_slip(attempt):
            return Guess()
        self.slips.add((repair.passage, claimed))
        return attempt.guess

    def _cases(self, first: GradedGuess, claimed: Tree, supposed: list[Tree]) -> Iterator[Guess]:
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
        served = self.knowledge.served | self.served
        return self.knowledge.lexicon.meanings(
            name, link, step.passage, self.part, step.setting, context.vocabulary, served
        )

    def _options(self, name: Tree, item: Item, step: Step, context: Context) -> Options:
        """A plain letter is best left arbitrary, unless something speaks for a meaning."""
        found = self._meanings(name, item.tree, step, context)
        own = name_of(factors(name)[0])
        if own is None or not isinstance(own.base, Letter) or own.above:
            return [*found, None]
        if own.base.name in getattr(item, "unsteady", ()):
            return [*found, None]
        is_total = len(own.below) == 1 and self.knowledge.lexicon.is_double(own.base)
        is_data = own.base in _DATA and own.below and not (is_total and step.setting.has_clusters)
        served = self.knowledge.served | self.served
        sure = [
            each
            for each in found
            if each in served
            or self._is_near(each)
            or (each.source == "glossary" and (not is_data or _respells(each, context)))
            or (each.is_plain and (own.below or len(found) > 1))
        ]
        return [*sure, None, *(each for each in found if each not in sure)]

    def _is_sure(self, meaning: Meaning, context: Context) -> bool:
        """Whether a meaning for a new name has served before, or the text plainly gives it."""
        if existing(meaning.head, scope_for(context.vocabulary)):
            return False
        sole = self.knowledge.lexicon.bodies(meaning.head, context.vocabulary) == {meaning.body}
        known = meaning in self.knowledge.served | self.served
        said = self._is_near(meaning) or (sole and meaning.is_plain)
        return known or said or _has_twin(meaning, context)

    def _is_near(self, meaning: Meaning) -> bool:
        equation = meaning.equation
        place = equation.place if equation and meaning.is_plain else -1
        return self.part.heading_at <= place < self.part.end

    def _rivals(self, entry: Entry, link: Tree, step: Step, context: Context) -> Options:
        """A definition that this section has not made or used may belong to another one."""
        if entry.origin in (Origin.DESIGN, Origin.DECLARED) or entry in self._letters:
            return []
        # F stands for F(ε) until the text says what F itself is.
        names = dict.fromkeys((entry.head, factors(entry.head)[0]))
        meanings = (x for name in names for x in self._meanings(name, link, step, context))
        found = [x for x in dict.fromkeys(meanings) if x.body != entry.body]
        if entry.body is None or entry.caveat or is_figure(entry.body):
            return [*found, None]
        unmet = self.knowledge.unmet | self.unmet
        latest = [x for x in found if x.equation in unmet and x.equation.place < step.passage.place]
        stale = entry in self._inherited or entry.origin != Origin.DOCUMENT
        others = found if stale and entry not in self._held else filter(self._is_near, found)
        newer = [] if entry in self._held or entry.origin != Origin.DOCUMENT else latest[:1]
        return [*newer, None, *(each for each in others if each not in newer)]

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
            if head in item.unknowns and name_of(head) and chained and chained[0].follows:
                known = any(x.head == head for x in self.knowledge.served | self.served)
                if not known and head not in body.walk():
                    return Guess((Meaning(head, body, "text", chained[0]),))
        return None


_DATA = frozenset(map(Letter, "yxzuYX"))


def _has_twin(meaning: Meaning, context: Context) -> bool:
    """Whether the same name of y has that very meaning, as ȳ has for x̄."""
    head, body = (respelled(x, x="y", X="Y") for x in (meaning.head, meaning.body))
    if meaning.source != "glossary" or head == meaning.head:
        return False
    defined = existing(head, scope_for(context.vocabulary)) is not None
    return defined and {*map(grade, read_link(relation(head, "=", body), context))} == {Grade.HOLDS}


def _respells(meaning: Meaning, context: Context) -> bool:
    """Whether it only says how the data are written: y_i for Y_i, or for the value at a draw."""
    name = name_of(meaning.body)
    drawn = name is not None and not all(isinstance(x, Letter) for x in name.below)
    return name is not None and (context.vocabulary.is_replaced or not drawn)


def _next_to_mend(step: Step, tried: set[Tree]) -> Link | Undefined | None:
    for item, outcome in zip(step.items, step.grades, strict=True):
        bare = relation_of(item)
        if outcome < Grade.HOLDS and isinstance(item, Link | Undefined) and bare not in tried:
            tried.add(bare)
            return item
    return None
