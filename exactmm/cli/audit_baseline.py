"""``exactmm audit --baseline`` and ``--write-baseline``."""

from exactmm.checking.baseline import WORDING, Baseline, BaselineEntry, Ledger, previous
from exactmm.checking.verdicts import Verdict
from exactmm.proofs.results import AuditReport
from exactmm.report.results_baseline import BaselineReport


class Acceptance:
    """What a baseline accepts of a manuscript; one that is being written accepts everything."""

    def __init__(self, read: str | None, written: str | None) -> None:
        self._read, self._written = read, written
        self._ledger = Ledger(Baseline.read(read) if read else Baseline())
        self._accepted: list[BaselineEntry] = []
        if written:
            previous(written)

    def wording(self, file: str, fingerprint: str) -> bool:
        return self._accepts(BaselineEntry(file, WORDING, fingerprint))

    def among(self, report: AuditReport) -> set[int]:
        """The positions of the accepted results. A fault of the audit itself is never one."""
        typed = report.manuscript.results if report.manuscript else []
        failing = ((k, x) for k, (_, x) in enumerate(typed) if not x.verdict.meets(Verdict.TESTED))
        return {k for k, result in failing if self._accepts(BaselineEntry.of(result))}

    def closed(self, files: list[str]) -> BaselineReport | None:
        if self._written:
            Baseline(tuple(self._accepted)).write(self._written, files)
            return BaselineReport(self._written, self._accepted, written=True)
        if self._read:
            return BaselineReport(self._read, self._accepted, self._ledger.unneeded(files))
        return None

    def _accepts(self, entry: BaselineEntry) -> bool:
        if found := bool(self._written) or self._ledger.accepts(entry):
            self._accepted.append(entry)
        return found
