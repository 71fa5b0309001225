"""``pytest --exactmm notes/``. Without that flag this adds its options and does nothing else.

Every pytest that shares an environment with exactmm loads this, so it uses only what all have.
"""

from __future__ import annotations

import pytest


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("exactmm", "checking sampling derivations")
    group.addoption(
        "--exactmm",
        action="store_true",
        help="collect LaTeX, Markdown and notebook documents, with one test for each display",
    )
    group.addoption(
        "--exactmm-require",
        choices=("tested", "verified", "proved"),
        default="tested",
        help="the weakest verdict that passes (default: tested)",
    )
    group.addoption(
        "--exactmm-no-infer", action="store_true", help="use only the context that is declared"
    )
    group.addoption(
        "--exactmm-baseline",
        metavar="FILE",
        help="expect the failures that `exactmm check --write-baseline` recorded in this file",
    )


def pytest_configure(config: pytest.Config) -> None:
    if not config.getoption("exactmm"):
        return
    if not hasattr(pytest, "Stash"):
        raise pytest.UsageError(f"--exactmm needs pytest 7 or later, not {pytest.__version__}")
    config.pluginmanager.import_plugin("exactmm.pytest_documents")
