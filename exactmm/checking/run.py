"""One run of ``check``: its results, judged by the verdict required and by a baseline."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from exactmm.checking.baseline import Baseline, BaselineEntry, Ledger
from exactmm.checking.results import Passage, Result
from exactmm.checking.verdicts import Verdict
from exactmm.reading.section import Section


@dataclass(frozen=True)
class Run:
    """``accepted`` holds the positions in ``results`` of the shortfalls that a baseline hides."""

    passages: Sequence[Passage]
    required: Verdict = Verdict.TESTED
    accepted: frozenset[int] = frozenset()

    @cached_property
    def results(self) -> list[Result]:
        return [result for passage in self.passages for result in passage.results]

    @property
    def shown(self) -> list[Result]:
        return [result for k, result in enumerate(self.results) if k not in self.accepted]

    @property
    def shortfalls(self) -> list[Result]:
        return [result for result in self.shown if not result.verdict.meets(self.required)]

    @property
    def sections(self) -> list[Section]:
        return list(dict.fromkeys(each.section for each in self.passages if each.section))

    def sections_behind(self, results: Iterable[Result]) -> list[Section]:
        """Those parts of the inferred contexts that were in force for these results."""
        wanted, found = set(map(id, results)), dict[Section, None]()
        in_force: dict[Section, None] = {}
        for passage in self.passages:
            if (section := passage.section) and section not in in_force:
                in_force = {} if section.directives[:1] == ("section",) else in_force
                in_force[section] = None
            if section and wanted.intersection(map(id, passage.results)):
                found |= in_force
        return list(found)

    def baseline(self) -> Baseline:
        """The state of this run."""
        contexts = {(each.file, each.key): each.directives for each in self.sections}
        return Baseline(tuple(map(BaselineEntry.of, self.shortfalls)), contexts)

    def against(self, ledger: Ledger) -> "Run":
        # The worst go first, so that a lesser shortfall never uses up the entry of a worse one.
        ranked = sorted(enumerate(self.results), key=lambda pair: pair[1].verdict.strength)
        accepted = frozenset(
            k
            for k, result in ranked
            if not result.verdict.meets(self.required) and ledger.accepts(BaselineEntry.of(result))
        )
        return Run(self.passages, self.required, accepted)
