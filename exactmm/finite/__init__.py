"""The finite engine: a claim at small sizes in symbols, and a search for exact counterexamples."""

from exactmm.finite.boxes import can_evaluate
from exactmm.finite.concrete.instances import instances
from exactmm.finite.concrete.surds import Surd
from exactmm.finite.engine import examine, refute, verify
from exactmm.finite.findings import Examination, Instance, Stage
from exactmm.finite.screening import general_instances, screen

__all__ = [
    "Examination",
    "Instance",
    "Stage",
    "Surd",
    "can_evaluate",
    "examine",
    "general_instances",
    "instances",
    "refute",
    "screen",
    "verify",
]
