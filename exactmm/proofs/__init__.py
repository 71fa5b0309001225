"""Whole proofs: how a paper is written down, and how it and its manuscript are audited."""
