import json
from fractions import Fraction

import pytest

from exactmm.minimax import solver


@pytest.fixture
def frame(tmp_path):
    def write(*uppers):
        path = tmp_path / "frame.csv"
        rows = (f"u{unit},0,{upper}" for unit, upper in enumerate(uppers, 1))
        path.write_text("\n".join(["id,lower,upper", *rows]))
        return path

    return write


def test_the_three_risks_stand_side_by_side(cli, frame):
    done = cli("minimax", frame(2, 4, 6), "--design", "srs", "-n", 2)
    assert (done.code, done.err) == (0, "")
    bound, minimax, worst = done.out.splitlines()[:3]
    assert bound.endswith(" 7")
    assert "between 8.600693425" in minimax
    assert worst.endswith(" 10.5")
    assert "Least favourable prior" in done.out


def test_a_closed_interval_is_called_exact(cli, frame):
    out = cli("minimax", frame(2, 2, 2, 2), "--design", "srs", "-n", 2).out
    assert "exactly 16/3" in out
    assert "T̂ is minimax" in out
    assert "{1, 2}  4 + 2 z_1 + 2 z_2" in out
    assert "attains the bound" in cli("minimax", frame(2, 4), "--design", "poisson", "-n", 1).out


def test_json_for_a_design_in_a_table(cli, frame, tmp_path):
    design = tmp_path / "design.csv"
    design.write_text("sample,probability\nu1,1/2\nu2,1/2\n")
    assert cli("minimax", frame(4, 4), "--design", design, "--json").json == {
        "format": 1,
        "d_pi": "8",
        "worst_case": "16",
        "minimax": {"lower": "16", "upper": "16"},
        "estimator": [
            {"sample": [unit], "terms": [{"units": [unit], "value": "2"}]} for unit in ("u1", "u2")
        ],
        "prior": [{"y": y, "probability": "1/2"} for y in (["0", "4"], ["4", "0"])],
    }


def test_a_certificate_verifies_until_it_is_changed(cli, frame, tmp_path):
    path = tmp_path / "certificate.json"
    options = ["--design", "srs", "-n", 2, "--digits", 50, "--certificate", path, "--json"]
    claims = cli("minimax", frame(2, 4, 6), *options).json
    lower, upper = (Fraction(claims["minimax"][end]) for end in ("lower", "upper"))
    assert 0 < upper - lower < lower / 10**50
    certificate = json.loads(path.read_text())
    assert all(certificate[name] == claims[name] for name in ("d_pi", "worst_case", "minimax"))

    done = cli("verify", path)
    assert done.code == 0
    assert "Radii: 1, 2, 3" in done.out
    assert "between 8.600693425" in done.out

    certificate["minimax"]["upper"] = certificate["minimax"]["lower"]
    path.write_text(json.dumps(certificate))
    done = cli("verify", path)
    assert done.code == 1
    assert "Confirmed" not in done.out

    path.write_text("{")
    assert cli("verify", path).code == 2
    assert "cannot be read" in cli("verify", tmp_path / "absent.json").err


def test_a_wider_interval_is_reported_with_a_warning(cli, frame, monkeypatch):
    monkeypatch.setattr(solver, "search", lambda *_: None)
    done = cli("minimax", frame(2, 4, 6), "--design", "srs", "-n", 2)
    assert done.code == 0
    assert "between 7 and 10.5" in done.out
    assert "relative width is 0.5, not 1e-9" in done.err


def test_a_large_frame_is_sent_to_risk(cli, frame):
    done = cli("minimax", frame(*range(1, 41)), "--design", "successive", "-n", 20)
    assert done.code == 2
    assert "limited to 12 units" in done.err
    assert "`risk`" in done.err


def test_a_certificate_never_replaces_an_input(cli, frame):
    path = frame(2, 4)
    before = path.read_text()
    assert cli("minimax", path, "--design", "srs", "-n", 1, "--certificate", path).code == 2
    assert path.read_text() == before


def test_an_interrupted_solve_leaves_no_file(cli, frame, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(solver, "search", interrupt)
    path = frame(2, 4, 6)
    done = cli("minimax", path, "--design", "srs", "-n", 2, "--certificate", tmp_path / "c.json")
    assert done.code == 130
    assert list(tmp_path.iterdir()) == [path]
