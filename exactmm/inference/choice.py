"""Which setting a section is about: the most general in which its links hold together."""

import re
from collections.abc import Iterable

from exactmm.inference import cues
from exactmm.inference.glossary import Setting, settings
from exactmm.inference.outline import Equation, Part, PlacedDisplay
from exactmm.inference.trials import Grade, relation_of
from exactmm.inference.walk import SEARCH, Knowledge, Step, Walk
from exactmm.logic.settings import spelled
from exactmm.logic.terms import DESIGN
from exactmm.notation import Tree, to_latex, to_unicode
from exactmm.notation.syntax import Letter, Scripted, factors
from exactmm.reading import Context, Link
from exactmm.reading.names import name_of

MOST_SETTINGS = 12
_FOCUS = 4
_EVIDENCE = 2  # links that hold only under a design which nothing suggests
# The commonest errors are true under these, and they have no symbols to show for themselves.
_EXCUSES = ("fixed-size", "pairwise-independent", "poisson", "srs-replacement")
_DATA = frozenset(map(Letter, "yxzu"))


def labelled(*trees: Tree) -> set[str]:
    """The families of designs that subscripts name, as in V_SI."""
    nodes = (x for tree in trees for x in tree.walk() if isinstance(x, Scripted))
    texts = {to_unicode(node.below).replace(" ", "") for node in nodes if node.below}
    return {family for text in texts if len(text) > 1 for family in cues.designs_in(text)}


def suggested(part: Part) -> list[str]:
    """The families of designs that a section names, the plainest cue first."""
    found = [*cues.designs_in(part.title)]
    found += (family for title in part.titles[-2::-1] for family in cues.designs_in(title))
    found += (family for each in part.passages for family in sorted(labelled(*each.trees)))
    found += (family for each in part.passages for family in cues.designs_near(each.lead))
    return list(dict.fromkeys([*found, *cues.designs_in(part.text)]))


class SettingSearch:
    """Remembers the last narrow setting, which passes on until a section speaks against it.

    ``held_elsewhere`` has the links of the last section that hold under a design which it names.
    """

    def __init__(self, knowledge: Knowledge, parts: Iterable[Part]) -> None:
        self.knowledge = knowledge
        self.last: Setting | None = None
        self._history: list[Setting] = []
        self.held_elsewhere: set[tuple[PlacedDisplay, Tree]] = set()
        self._written = _written(parts)

    def forget(self) -> None:
        self.last, self._history = None, []

    def walk(self, context: Context) -> Walk:
        part = self.knowledge.parts[-1]
        cued, count = suggested(part), len(part.passages)
        candidates = self._candidates(part, cued, context)
        best = Walk(self.knowledge, context, [candidates[0]] * count)
        walks = {candidates[0]: best}
        beyond = cues.OUT_OF_REACH.search(" ".join(part.titles))
        for setting in candidates[1 : 2 if beyond else MOST_SETTINGS]:
            if not (focus := _open_to_change(best)):
                break
            if setting.family not in cued and _is_established(best):
                continue
            walks[setting] = trial = Walk(self.knowledge, context, [setting] * count, focus=focus)
            if any(trial.steps[k].score > best.steps[k].score for k in focus):
                walks[setting] = trial = Walk(self.knowledge, context, [setting] * count)
                if self._is_better(trial, best, cued):
                    best = trial
        best = self._with_exceptions(self._widened(best, context, cued), walks, context, cued)
        if not all(step.is_settled for step in best.steps):
            plan = [step.setting for step in best.steps]
            best = Walk(self.knowledge, context, plan, SEARCH, served=best.served)
            if (anew := _redefinitions(best)) or best.served & best.withheld:
                best = Walk(self.knowledge, context, plan, SEARCH, anew=anew, served=best.served)
        self.knowledge.unmet |= best.unmet
        self.held_elsewhere = {
            (step.passage, relation_of(item))
            for setting, walk in walks.items()
            if setting.family in cued
            for step in walk.steps
            for item, outcome in zip(step.items, step.grades, strict=True)
            if outcome == Grade.HOLDS
        }
        narrow = [
            step.setting for step in best.steps if step.score[0] and step.setting != settings()[0]
        ]
        if narrow:
            chosen = max(narrow, key=narrow.count)
            self._history = [*(x for x in self._history if x != chosen), chosen]
        return best

    def _candidates(self, part: Part, cued: list[str], context: Context) -> list[Setting]:
        if self.knowledge.is_declared:
            design = spelled(*context.declared)
            own = [x for x in settings() if x.design == design and x.definitions]
            return [Setting(design), *(x for x in own if re.search(x.sign, self._written))]
        here = _written([part])
        fitting = [
            x for x in settings() if re.search(x.sign, self._written if x.family in cued else here)
        ]
        named = {family for title in part.titles for family in cues.designs_in(title)}
        absent = named - {x.family for x in fitting}
        fitting += (x for x in settings() if x.design in absent and not x.definitions)
        # Strata or clusters are left behind in a section that has none of their symbols.
        self._history = self._history[-3:]
        usable = (
            x for x in self._history[::-1] if x in fitting or re.search(x.sign, here) or x.has_arms
        )
        self.last = next(usable, None)
        last = self.last or settings()[0]
        titled = next(filter(None, ([*cues.designs_in(x)] for x in part.titles[::-1])), [])
        if titled == ["any"]:
            self.forget()
            last = settings()[0]

        def rank(setting: Setting) -> tuple[int, ...]:
            cue = cued.index(setting.family) if setting.family in cued else len(cued)
            stays = setting == self.last and (setting.family in titled or not titled)
            plain = not setting.sign and setting.design != "srs"
            return 0 if stays else 1 + cue, setting != last, setting.design != "any", plain

        return sorted(dict.fromkeys([*fitting, last]), key=rank)

    def _is_better(self, trial: Walk, best: Walk, cued: list[str]) -> bool:
        setting = trial.steps[0].setting
        known = self.last is not None and setting.design == self.last.design
        known = known and not any(cues.designs_in(" ".join(self.knowledge.parts[-1].titles)))
        if self.knowledge.is_declared or known or setting.family in (*cued, "any"):
            return trial.score > best.score
        gain = trial.score[0] - best.score[0]
        if best.steps[0].setting.family in cued:
            # What fails under the design that the author names is more likely to be an error.
            failing = sum(step.grades.count(Grade.FAILS) for step in best.steps)
            return gain > min(failing, _EVIDENCE)
        alone = setting.design not in _EXCUSES and not any(map(_fails_as_it_stands, best.steps))
        return gain >= _EVIDENCE or (gain > 0 and alone)

    def _widened(self, best: Walk, context: Context, cued: list[str]) -> Walk:
        """Of settings that do equally well, the most general."""
        setting = best.steps[0].setting
        if self.knowledge.is_declared or setting.definitions or setting.design == "any":
            return best
        if setting.family in cued or not all(step.is_settled for step in best.steps):
            return best
        trial = Walk(self.knowledge, context, [settings()[0]] * len(best.steps))
        return (
            trial
            if all(step.is_settled for step in trial.steps) and trial.score >= best.score
            else best
        )

    def _with_exceptions(
        self, best: Walk, walks: dict[Setting, Walk], context: Context, cued: list[str]
    ) -> Walk:
        """A display may have a design of its own, if its labels or the words before it say so."""
        plan = [step.setting for step in best.steps]
        in_text = {*cues.designs_in(self.knowledge.parts[-1].text)}
        for k, step in enumerate(best.steps):
            if step.is_settled:
                continue
            passage, score = step.passage, step.score
            named = {*labelled(*passage.trees), *cues.designs_near(passage.lead), *in_text}
            for setting, walk in walks.items():
                if k >= len(walk.steps):
                    continue
                gain = walk.steps[k].score[0] - step.score[0]
                goes_on = k > 0 and plan[k - 1] == setting
                if walk.steps[k].score[0] > score[0] and (
                    setting.family in named or goes_on or gain >= _EVIDENCE
                ):
                    plan[k], score = setting, walk.steps[k].score
        if len(set(plan)) == 1 and plan[0] == best.steps[0].setting:
            return best
        mixed = Walk(self.knowledge, context, plan)
        return mixed if mixed.score > best.score else best


def _open_to_change(walk: Walk) -> list[int]:
    """A few displays, spread over the section, that another setting might help."""
    found = [k for k, step in enumerate(walk.steps) if not step.is_settled]
    return found[:: -(-len(found) // _FOCUS)] if found else []


def _is_established(walk: Walk) -> bool:
    """Whether most links hold, several of them about the design, so that the rest say little."""
    pairs = [pair for step in walk.steps for pair in zip(step.items, step.grades, strict=True)]
    held = [x for x, outcome in pairs if outcome == Grade.HOLDS and isinstance(x, Link)]
    about = sum(DESIGN in link.claim.relation.free for link in held)
    others = sum(outcome < Grade.HOLDS for _, outcome in pairs)
    return walk.steps[0].setting.design != "any" and about >= _EVIDENCE and len(held) > others


def _redefinitions(walk: Walk) -> set[Equation]:
    """The equations that did not hold, and that a later link needs as definitions."""
    settled = (step for step in walk.steps if Grade.HOLDS in step.grades)
    needed = (x.equation for step in settled for x in step.guess.meanings if x in walk.served)
    return {each for each in needed if each and each in walk.unmet and not each.follows}


def _written(parts: Iterable[Part]) -> str:
    shown = (tree for part in parts for each in part.passages for tree in each.trees)
    inline = (each.tree for part in parts for each in part.equations if each.is_inline)
    return " ".join(map(to_latex, (*shown, *inline)))


def _fails_as_it_stands(step: Step) -> bool:
    """Whether a link fails that needs no guess to be read, and so no design either."""
    return all(each.source == "text" for each in step.guess.meanings) and any(
        outcome == Grade.FAILS and isinstance(item, Link) and all(map(_is_data, item.unknowns))
        for item, outcome in zip(step.items, step.grades, strict=True)
    )


def _is_data(name: Tree) -> bool:
    own = name_of(factors(name)[0])
    return own is not None and own.base in _DATA and bool(own.below)
