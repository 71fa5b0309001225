"""The search for proofs. Nothing here is trusted: a fault can lose a proof, but not forge one."""
