import os
import subprocess
import sys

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


def test_without_the_flag_nothing_is_collected_or_imported(run_pytest):
    outcome = run_pytest()
    assert outcome.returncode == 0
    assert "collected 1 item" in outcome.stdout
