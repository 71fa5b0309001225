"""Claims in exact numbers: a plain evaluator, and an untrusted search that it confirms."""
