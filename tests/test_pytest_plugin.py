import os
import runpy
import subprocess
import sys
from importlib.util import find_spec
from types import ModuleType, SimpleNamespace

import pytest


@pytest.fixture
def run_pytest(tmp_path):
    (tmp_path / "main.tex").write_text(
        "% exactmm: design poisson\n\\[E[I_i] = \\pi_i = \\pi_i^2\\]\n\\input{part}\n"
        "% exactmm: skip\n\\[1 = 2\\] $f = 2$"
    )
    (tmp_path / "part.tex").write_text(r"\[\Delta_{ij} = 0\]")
    (tmp_path / "test_light.py").write_text(
        "import sys\ndef test_light():\n"
        "    assert not {'exactmm.checking', 'flint', 'sympy', 'rich'} & set(sys.modules)\n"
    )

    def run(*options):
        command = [sys.executable, "-m", "pytest", "-v", "-p", "exactmm.pytest_plugin", *options]
        environment = {**os.environ, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8"
        )

    return run


def test_each_display_is_a_test(run_pytest):
    out = run_pytest("--exactmm", "--ignore", "test_light.py").stdout
    assert "main.tex::line-2 FAILED" in out
    assert "main.tex::part.tex-1 PASSED" in out
    assert "main.tex:2: refuted" in out
    assert "1 failed, 1 passed, 1 skipped" in out


def test_a_baseline_makes_its_failures_expected(run_pytest, cli, tmp_path):
    cli("check", tmp_path / "main.tex", "--write-baseline", tmp_path / "base")
    options = ("--exactmm", "--exactmm-baseline=base", "main.tex")
    assert "1 passed, 1 skipped, 1 xfailed" in run_pytest(*options).stdout
    (tmp_path / "part.tex").write_text(r"\[\Delta_{ij} = 1\]")
    assert "1 failed, 1 skipped, 1 xfailed" in run_pytest(*options).stdout
    (tmp_path / "base").write_text("damaged")
    assert "base:1: " in run_pytest(*options).stderr


def test_an_old_pytest_can_load_the_plugin(monkeypatch):
    monkeypatch.setitem(sys.modules, "pytest", ModuleType("pytest"))
    plugin = runpy.run_path(find_spec("exactmm.pytest_plugin").origin)
    assert plugin["pytest_configure"](SimpleNamespace(getoption=lambda _: False)) is None


def test_without_the_flag_nothing_is_collected_or_imported(run_pytest):
    outcome = run_pytest()
    assert outcome.returncode == 0
    assert "collected 1 item" in outcome.stdout
