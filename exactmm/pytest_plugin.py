"""``pytest --exactmm notes/``. Without that flag this adds two options and does nothing else."""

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


def pytest_configure(config: pytest.Config) -> None:
    if config.getoption("exactmm"):
        config.pluginmanager.import_plugin("exactmm.pytest_documents")
