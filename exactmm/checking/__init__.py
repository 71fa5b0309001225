"""From claims to verdicts: runs both engines and says no more than they established."""
