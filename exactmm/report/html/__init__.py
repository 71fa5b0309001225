"""One self-contained page for the browser, for a check or for an audit."""

from exactmm.report.html.audit import write_audit
from exactmm.report.html.check import write_check

__all__ = ["write_audit", "write_check"]
