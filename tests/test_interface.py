"""What users' programs rely on. Lines are added to interface.txt, and never go."""

import inspect
from pathlib import Path

import pytest

import exactmm
from exactmm import Bounds, Design

ROOT = Path(__file__).parent.parent
FRAME = ROOT / "examples" / "frame.csv"
BASELINE = ("--baseline", ROOT / "tests" / "cli" / "format-1.baseline")
SRS = ("--design", "srs", "-n", 2)


def pinned(kind):
    lines = (ROOT / "tests" / "interface.txt").read_text(encoding="utf-8").splitlines()
    entries = (line.removeprefix(kind).partition(":") for line in lines if line.startswith(kind))
    found = {}
    for name, _, rest in entries:
        found[name.strip()] = f"{found.get(name.strip(), '')} {rest.strip()}".strip()
    return found


def test_the_public_names():
    assert set(exactmm.__all__) == {name for name in pinned("call") if "." not in name}


@pytest.mark.parametrize(("name", "parameters"), pinned("call").items())
def test_a_function_keeps_its_parameters(name, parameters):
    owner, _, last = name.rpartition(".")
    if owner == "plots":
        function = getattr(pytest.importorskip("exactmm.plots", exc_type=ImportError), last)
    else:
        function = getattr(getattr(exactmm, owner) if owner else exactmm, last)
    own = inspect.signature(function).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in own if p.name != "self"])
    assert str(bare) == f"({parameters})"


def test_results_keep_their_attributes():
    bounds, design = Bounds.from_radii([1, 2, 3]), Design.srs(3, 2)
    risk, checked = exactmm.risk(design, bounds), exactmm.check("E[I_i] = 1")
    objects = {
        "Bounds": bounds,
        "Design": design,
        "KKT": exactmm.KKT(bounds, 1),
        "InputError": exactmm.InputError("a cause"),
        "allocate": exactmm.allocate(bounds, 1),
        "bessel": exactmm.bessel(design, bounds),
        "check": checked,
        "counterexample": checked.counterexample,
        "estimate": exactmm.estimate(bounds, design.pi, {1: 0}),
        "minimax_risk": exactmm.minimax_risk(design, bounds),
        "read_frame": exactmm.read_frame(FRAME),
        "risk": risk,
        "walsh": risk.spectrum,
        "worst_case": risk.worst_case,
    }
    for name, attributes in pinned("attributes").items():
        assert set(attributes.split()) <= set(dir(objects[name])), name


@pytest.mark.parametrize(("command", "flags"), pinned("flags").items())
def test_a_command_keeps_its_flags(cli, command, flags):
    assert set(flags.split()) <= set(cli(command, "--help").out.replace(",", " ").split())


def fields(value, prefix=""):
    if isinstance(value, list):
        return {field for each in value for field in fields(each, prefix)}
    if not isinstance(value, dict):
        return set()
    inner = (fields(each, f"{prefix}{name}.") for name, each in value.items())
    return {prefix + name for name in value}.union(*inner)


@pytest.mark.parametrize(
    "arguments",
    [
        ("audit", "proposition-5"),
        ("check", ROOT / "examples" / "flawed.md", ROOT / "tests" / "cli" / "notes.md", *BASELINE),
        ("allocate", FRAME, "-n", 3, "--draw", 1),
        ("estimate", ROOT / "tests" / "cli" / "allocation.csv"),
        ("risk", FRAME, *SRS, "--joint"),
        ("minimax", FRAME, *SRS),
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_command_keeps_its_json_fields(cli, arguments):
    report = cli(*arguments, "--json").json
    assert report["format"] == 1
    assert set(pinned("json")[arguments[0]].split()) <= fields(report)
