"""What a close reading of the paper turns up, each with a witness that is computed on demand."""

from collections.abc import Callable, Mapping

from exactmm.proofs.results import Finding, Witness

FINDINGS: tuple[Callable[[], Finding], ...] = ()
WITHOUT: Mapping[tuple[str, str], Callable[[], Witness]] = {}
