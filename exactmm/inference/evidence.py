"""Which guesses the document bears out, and so whether a link that fails may be called refuted."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from exactmm.inference import cues, hypotheses
from exactmm.inference.choice import labelled, suggested
from exactmm.inference.glossary import base_of
from exactmm.inference.meanings import Meaning, is_figure, is_on_both_sides
from exactmm.inference.outline import PlacedDisplay
from exactmm.inference.trials import Grade, grade, obeying, read, relation_of, screened
from exactmm.inference.walk import Step, Walk
from exactmm.logic.settings import WITHOUT_REPLACEMENT, DesignClass
from exactmm.logic.terms import (
    DESIGN,
    SAMPLE,
    SUBSAMPLE,
    Drawn,
    Expect,
    Inclusion,
    Number,
    Power,
    SampleProbability,
)
from exactmm.notation import Tree, to_latex, to_unicode
from exactmm.notation.syntax import Letter, Product, factors
from exactmm.reading import Link
from exactmm.reading.names import bracket_in, name_of
from exactmm.reading.vocabulary import CONSTANT, Entry, Origin

_MOST_WITNESSES = 3
_TOO_MANY = 4  # errors for one guess to be right

Definition = tuple[Tree, Tree | None]


class Evidence:
    """``lines`` has, for each definition, the lines of the section that hold thanks to it."""

    def __init__(
        self, walk: Walk, inherited: set[Entry], held_elsewhere: set[tuple[PlacedDisplay, Tree]]
    ) -> None:
        self._held_elsewhere = held_elsewhere
        self.walk, self._knowledge, self._inherited = walk, walk.knowledge, inherited
        guessed = ((x, step) for step in walk.steps for x in step.guess.meanings)
        self.meanings = {_defined(x, step): x for x, step in guessed}
        self.lines: dict[Definition, list[int]] = defaultdict(list)
        self.design_lines: dict[str, list[int]] = defaultdict(list)
        failing = (x for _, link in self._links(Grade.FAILS) for x in link.uses)
        self._failures = Counter((entry.head, entry.body) for entry in failing)
        tested: dict[Definition, int] = defaultdict(int)
        for step, link in self._links(Grade.HOLDS):
            if _needs_design(link):
                self.design_lines[step.setting.design].append(link.line)
            for entry in link.uses:
                key = entry.head, entry.body
                if key not in self.meanings:
                    self.lines[key].append(link.line)
                elif not self.lines[key] and tested[key] < _MOST_WITNESSES:
                    tested[key] += 1
                    self.lines[key] += [link.line] * _needs(step, link, entry)

    def _links(self, wanted: Grade) -> Iterator[tuple[Step, Link]]:
        for step in self.walk.steps:
            for item, outcome in zip(step.items, step.grades, strict=True):
                if outcome == wanted and isinstance(item, Link):
                    yield step, item

    @property
    def borne_out(self) -> dict[Meaning, list[int]]:
        return {x: self.lines[key] for key, x in self.meanings.items() if self.lines.get(key)}

    def doubt(self, step: Step, number: int) -> str:
        """Why a link should not be called refuted if it fails. Nothing, if it may be."""
        link = step.items[number]
        if not isinstance(link, Link):
            return ""
        if step.grades[number] != Grade.HOLDS and (
            tried := self.walk.suspects.get((step.passage, relation_of(link)))
        ):
            return f"it fails under each meaning that was tried for {to_unicode(tried.head)}"
        if link.is_opaque:
            return ""
        used = {x for entry in link.uses for x in (entry.body or entry.head).walk()}
        for case in (x for x in step.passage.supposed if x not in step.guess.given):
            if is_figure(tuple(case.children)[-1]) and next(case.children) in used:
                return f"it may be meant only where {to_unicode(case)}"
        if step.grades[number] == Grade.HOLDS and link.claim.relation.operator == "=":
            return ""
        reasons = (
            self._of_names(step, link),
            self._of_definition(step, number, link),
            self._of_setting(step, link),
        )
        return next((reason for each in reasons for reason in each), "")

    def _of_names(self, step: Step, link: Link) -> Iterator[str]:
        lexicon = self._knowledge.lexicon
        slipped = (step.passage, relation_of(link)) in self.walk.slips
        for entry in link.uses:
            shown, key = to_unicode(entry.head), (entry.head, entry.body)
            if entry.body == CONSTANT and entry.origin == Origin.SECTION and not slipped:
                yield f"{shown} is not defined, and may not be arbitrary"
            if (
                key in self.meanings
                and self._failures[key] >= _TOO_MANY
                and not self.meanings[key].equation
            ):
                yield f"many links fail under the meaning that is guessed for {shown}"
            if self.lines.get(key):
                continue
            if key in self.meanings and not self.meanings[key].equation:
                stated = lexicon.stated(entry.head, step.context.vocabulary)
                if any(x.equation in self.walk.part.equations for x in stated):
                    yield f"{shown} has a guessed meaning, and not the one that its section gives"
            if entry.origin != Origin.DOCUMENT:
                continue
            bodies = lexicon.bodies(entry.head, step.context.vocabulary)
            if entry.body is not None and is_figure(entry.body):
                yield f"{shown} has its value from a worked example"
            elif entry in self._inherited and len(bodies) > 1 and not self._knowledge.is_declared:
                yield f"{shown} is defined in another section, and may mean something else here"
        yield from (f"{name} is not defined, and may be random" for name in link.unsteady)
        for name in link.unknowns:
            own = name_of(factors(name)[0])
            if own is None or _is_variable(name):
                continue
            one_sided = not is_on_both_sides(own.base, link.tree)
            stated = lexicon.stated(name, step.context.vocabulary)
            if (
                (one_sided and not self._knowledge.is_declared)
                or any(x.equation and x.equation.is_inline for x in stated)
            ) and not any(
                name in other.unknowns and (own.below or _is_about_design(other))
                for _, other in self._links(Grade.HOLDS)
            ):
                yield f"{to_unicode(name)} is not defined, and may not be arbitrary"

    def _of_definition(self, step: Step, number: int, link: Link) -> Iterator[str]:
        """``X = …`` may give an old name a new meaning, unless the old one is used again."""
        left = next(relation_of(link).children)
        own = name_of(factors(left)[0])
        entry = next((x for x in link.uses if own and x.name.base == own.base), None)
        if (
            entry is None
            or len(factors(left)) != len(factors(entry.head))
            or self._knowledge.is_declared
        ):
            return
        if entry.origin in (Origin.DESIGN, Origin.DECLARED) or link.claim.relation.operator != "=":
            return
        goes_on = False
        for later in step.items[number + 1 : number + 2]:
            if isinstance(later, Link) and later.claim.relation.left == link.claim.relation.right:
                skipped = replace(link.claim.relation, right=later.claim.relation.right)
                goes_on = bool(screened(replace(link.claim, relation=skipped)))
        if not goes_on and not any(
            line > link.line for line in self.lines.get((entry.head, entry.body), ())
        ):
            yield f"it may define {to_unicode(left)} anew"

    def _of_setting(self, step: Step, link: Link) -> Iterator[str]:
        if self._knowledge.is_declared:
            return
        part, passage = self.walk.part, step.passage
        sides = set(relation_of(link).children)
        held = (x for x, y in zip(step.items, step.grades, strict=True) if y == Grade.HOLDS)
        alone = not any(sides.intersection(relation_of(x).children) for x in held)
        if link.claim.relation.operator != "=" and (link.uses or link.unknowns) and alone:
            yield "an inequality by itself may be a condition, and not a claim"
        may_be_case = alone and len(link.claim.relation.free) > 1 and not step.guess.given
        slipped = (passage, relation_of(link)) in self.walk.slips
        may_be_case = may_be_case and not (slipped and not cues.ROUGHLY.search(passage.sentence))
        if may_be_case and cues.CONDITIONAL.search(passage.sentence):
            yield "its sentence may state a condition in words"
        if not _is_about_design(link):
            return
        if _has_ratio(link) or (alone and cues.ROUGHLY.search(passage.lead)):
            yield "it may be meant as an approximation"
        if (passage, relation_of(link)) in self._held_elsewhere:
            yield "it holds under another design that its section names"
        family = step.setting.family
        allocated = cues.ALLOCATED.search(hypotheses.words_on(passage, part))
        if family == "stratified" and allocated and alone and not step.guess.given:
            yield "it may be meant for one allocation"
        figures = (x for x in part.equations if x.place <= passage.place and is_figure(x.right))
        if cues.EXAMPLE.search(part.title) and any(name_of(x.left) for x in figures):
            yield "it may be meant for the figures of its example"
        named = [labelled(link.tree), *map(labelled, _operators(link.tree))]
        if any(each and family not in each for each in named):
            yield f"a label in it names another design than {step.setting.design}"
        replaced = cues.says_replaced(f"{part.title} {passage.lead}")
        if replaced not in (None, step.context.vocabulary.is_replaced):
            yield f"the text is about sampling {'with' if replaced else 'without'} replacement"
        if cues.OUT_OF_REACH.search(part.title):
            yield "its section is about a setting that exactmm does not have"
        if not self.design_lines.get(step.setting.design) and not _is_sample_algebra(link):
            laws = any(
                each.operator == r"\sim" and _is_variable(each.left) for each in part.equations
            )
            if laws or cues.OUT_OF_REACH.search(" ".join((*part.titles, part.text))):
                yield "its section is about a setting that exactmm does not have"
            cued = suggested(part)
            if (cued and family not in cued) or (family != "any" and not cued) or len(cued) > 2:
                yield f"no other link of its section bears out the design {step.setting.design}"


_VARIABLES = frozenset(map(Letter, "yxzuYXZ"))


def _defined(meaning: Meaning, step: Step) -> Definition:
    """The two sides of a meaning as the reader has them."""
    letter, entries = base_of(meaning.head), step.context.vocabulary.entries
    own = (x.head for x in entries[::-1] if x.body == meaning.body and base_of(x.head) == letter)
    return next(own, meaning.head), meaning.body


def _operators(tree: Tree) -> Iterator[Tree]:
    """The factors that a bracket follows."""
    rows = (x.factors for x in tree.walk() if isinstance(x, Product))
    return (first for row in rows for first, second in pairwise(row) if bracket_in(second))


def _needs(step: Step, link: Link, entry: Entry) -> bool:
    context = obeying(step.context, [f"forget {to_latex(entry.head)}"])
    items = read(step.passage, context, relation_of(link))[0] if context else ()
    return any(grade(item) != Grade.HOLDS for item in items)


def _is_about_design(link: Link) -> bool:
    return DESIGN in link.claim.relation.free


def _is_sample_algebra(link: Link) -> bool:
    """Whether it only adds up the values of one sample, and so fails however that was drawn."""
    claim, chances = link.claim, Expect | Inclusion | SampleProbability
    flat = claim.design == DesignClass.SRS and claim.layout.within is None
    nodes = claim.relation.walk()
    return flat and SAMPLE in claim.relation.free and not any(isinstance(x, chances) for x in nodes)


def _needs_design(link: Link) -> bool:
    """Whether a link is about the design, and would not hold under every design just as well."""
    claim = link.claim
    narrow = claim.design in WITHOUT_REPLACEMENT[1:] and claim.layout.within is None
    general = narrow and not any(isinstance(x, Drawn) for x in claim.relation.walk())
    return _is_about_design(link) and not (
        general and screened(replace(claim, design=DesignClass.ANY))
    )


def _is_variable(tree: Tree) -> bool:
    name = name_of(factors(tree)[0])
    return name is not None and bool(name.below) and name.base in _VARIABLES


def _has_ratio(link: Link) -> bool:
    """Whether a mean is taken of something with a random denominator."""
    means = (node for node in link.claim.relation.walk() if isinstance(node, Expect))
    powers = (x for mean in means for x in mean.body.walk() if isinstance(x, Power))
    return any(
        isinstance(x.exponent, Number)
        and x.exponent.value < 0
        and {SAMPLE, SUBSAMPLE} & x.base.free
        for x in powers
    )
