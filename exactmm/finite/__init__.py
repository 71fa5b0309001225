"""Engine 1: a claim at each N with all else a symbol, and a search for exact counterexamples."""

from exactmm.finite.boxes import can_evaluate
from exactmm.finite.concrete.surds import Surd
from exactmm.finite.engine import examine, example, refute, verify
from exactmm.finite.findings import Finding, Instance

__all__ = ["Finding", "Instance", "Surd", "can_evaluate", "examine", "example", "refute", "verify"]
