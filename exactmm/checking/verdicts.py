"""The verdicts, from the weakest to the strongest."""

from collections.abc import Iterable
from enum import StrEnum


class Verdict(StrEnum):
    """What was established of a formula. Each is equal to its name as a string."""

    REFUTED = "refuted"
    UNREADABLE = "unreadable"
    UNDECIDED = "undecided"
    TESTED = "tested"
    VERIFIED = "verified"
    PROVED = "proved"
    DEFINITION = "definition"
    ASSUMPTION = "assumption"
    SKIPPED = "skipped"

    @property
    def strength(self) -> int:
        """The place in the order above. What claims nothing comes last, so it weakens nothing."""
        return list(Verdict).index(self)

    @property
    def claims_nothing(self) -> bool:
        return self.strength > Verdict.PROVED.strength

    @property
    def holds(self) -> bool:
        return self in (Verdict.TESTED, Verdict.VERIFIED, Verdict.PROVED)

    def meets(self, required: "Verdict") -> bool:
        return self.strength >= required.strength


def weakest(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict of a derivation with these steps; ``skipped`` if it has none.

    >>> print(weakest([Verdict.PROVED, Verdict.DEFINITION, Verdict.TESTED]))
    tested
    """
    return min(verdicts, key=lambda verdict: verdict.strength, default=Verdict.SKIPPED)


REQUIRABLE = ("tested", "verified", "proved")
