import ast
import copy
import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from exactmm.minimax import checker
from exactmm.minimax.checker import Malformed, Rejected, verify

# Written by release 0.1.0. Every later release must accept this file as it is.
FIXTURE = Path(__file__).with_name("certificate-format-1.json")
TINY = Fraction(1, 10**60)

# The example in the documentation, which the solver had no part in. One of two units is drawn, so
# T̂ is the only odd unbiased estimator, and its risk (ε₁ − ε₂)² is 4 where the signs differ.
MANUAL = (Path(__file__).parents[2] / "docs" / "minimax.md").read_text("utf-8")
ONE_OF_TWO = json.loads(MANUAL.split("```json")[1].split("```")[0])


def stored():
    return json.loads(FIXTURE.read_text())


def edited(certificate, *edits):
    """The JSON text with each (path, value) applied. A Fraction is added to what stands there."""
    certificate = copy.deepcopy(certificate)
    for path, value in edits:
        holder = certificate
        for key in path[:-1]:
            holder = holder[key]
        is_shift = isinstance(value, Fraction)
        holder[path[-1]] = str(Fraction(holder[path[-1]]) + value) if is_shift else value
    return json.dumps(certificate)


def number_paths(node, path=()):
    if isinstance(node, str) and path[-1] != "signs":
        yield path
    elif isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from number_paths(child, (*path, key))


def test_the_format_1_fixture_verifies():
    checked = verify(FIXTURE.read_bytes())
    assert (checked.radii, checked.d_pi, checked.worst_case) == ([1, 2, 3], 7, Fraction(21, 2))
    assert Fraction("8.6006934") < checked.lower < checked.upper < Fraction("8.6006935")


def test_the_documented_certificate_verifies():
    checked = verify(json.dumps(ONE_OF_TWO))
    assert checked.lower == checked.upper == 4


@pytest.mark.parametrize("path", list(number_paths(stored())), ids=str)
def test_changing_any_number_is_caught(path):
    shift = Fraction(-1 if path == ("minimax", "upper") else 1, 1000)
    with pytest.raises(Malformed if path[0] == "design" else Rejected):
        verify(edited(stored(), (path, shift)))


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        ([(("minimax", "upper"), -TINY)], "upper bound"),
        ([(("minimax", "lower"), TINY)], "lower bound"),
        ([(("d_pi",), TINY)], "d_pi"),
        ([(("worst_case",), -TINY)], "worst_case"),
        ([(("estimator", 0, 0, "value"), -TINY)], "biased"),
        ([(("estimator", 0), [])], "biased"),
        ([(("radii", 0), TINY)], "biased"),
        # An oracle that knows the total is unbiased and has no risk.
        (
            [(("estimator", s), [{"units": [u], "value": "1"} for u in (1, 2)]) for s in (0, 1)],
            "outside its sample",
        ),
        ([(("prior", 0, "mu"), -TINY), (("prior", 1, "mu"), TINY)], "probability distribution"),
        ([(("prior", 1, "mu"), TINY)], "probability distribution"),
        ([(("prior", 1, "mu"), "1"), (("prior", 2, "mu"), "0")], "nu has mass where mu has none"),
        ([(("prior",), [])], "probability distribution"),
    ],
)
def test_a_claim_that_does_not_follow_is_rejected(edits, reason):
    with pytest.raises(Rejected, match=reason):
        verify(edited(ONE_OF_TWO, *edits))


@pytest.mark.parametrize(
    ("edits", "reason"),
    [
        (
            [(("design", 0, "probability"), TINY), (("design", 1, "probability"), -TINY)],
            "biased",
        ),
        ([(("design", 0, "sample"), [1, 2, 3])], "d_pi|lower bound"),
        ([(("design", 0, "sample"), [1])], "outside its sample"),
        ([(("prior", 0, "signs"), "-++"), (("prior", 1, "signs"), "+++")], "lower bound"),
        # Still unbiased, but no longer as good.
        (
            [
                (("estimator", 0, 0, "value"), Fraction(1, 10**6)),
                (("estimator", 1, 0, "value"), Fraction(-1, 10**6)),
            ],
            "upper bound",
        ),
    ],
)
def test_consistent_tampering_is_rejected(edits, reason):
    with pytest.raises(Rejected, match=reason):
        verify(edited(stored(), *edits))


def test_a_weaker_claim_still_follows():
    checked = verify(edited(stored(), (("minimax",), {"lower": "8", "upper": "26/3"})))
    assert (checked.lower, checked.upper) == (8, Fraction(26, 3))


def test_sums_that_tie_with_their_limit_are_decided_exactly():
    hair = (1, 3**200)
    thirds = [(0, {0: (1, 3)}), (0, {0: (2, 3)})]
    assert checker._at_most(thirds, {0: Fraction(1)})
    assert not checker._at_most([*thirds, (0, {0: hair})], {0: Fraction(1)})


def test_numbers_may_be_longer_than_python_reads_by_default():
    assert verify(edited(ONE_OF_TWO, (("minimax", "upper"), "9" * 5000))).upper == 10**5000 - 1


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("format",), 2),
        (("format",), True),
        (("remark",), "an unchecked claim"),
        (("radii",), []),
        (("radii",), ["1"] * 13),
        (("radii",), "11"),
        (("radii", 0), "-1"),
        (("radii", 0), 1.0),
        (("d_pi",), "1/0"),
        (("d_pi",), "1e999999999"),
        (("d_pi",), "nan"),
        (("d_pi",), "9" * (checker.MAX_DIGITS + 1)),
        (("minimax",), {"lower": "4"}),
        (("design",), []),
        (("design", 0, "sample"), [2]),
        (("design", 0, "sample"), [1, 1]),
        (("design", 0, "sample"), [0]),
        (("design", 0, "sample"), [3]),
        (("design", 0, "sample"), [True]),
        (("design", 0, "sample"), [[1]]),
        (("design", 0, "probability"), "1/3"),
        (("estimator",), [[]]),
        (("estimator", 0), [{"units": [1], "value": "1"}] * 2),
        (("prior", 0, "signs"), "+"),
        (("prior", 0, "signs"), "+0"),
        (("prior", 0, "signs"), "+-"),
        (("prior", 0), None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_malformed_field(path, value):
    with pytest.raises(Malformed):
        verify(edited(ONE_OF_TWO, (path, value)))


@pytest.mark.parametrize(
    "text",
    [
        b"",
        b"[]",
        b"\xff\xfe\xfd",
        b"[" * 100_000,
        FIXTURE.read_bytes()[:500],
        FIXTURE.read_bytes().replace(b'"d_pi"', b'"d_pi": "1", "d_pi"'),
    ],
    ids=["empty", "list", "binary", "deep", "cut short", "repeated key"],
)
def test_a_malformed_file(text):
    with pytest.raises(Malformed):
        verify(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_certificate_saved_by_windows(encoding):
    assert verify(FIXTURE.read_text().replace("\n", "\r\n").encode(encoding)).d_pi == 7


def test_the_checker_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(Path(checker.__file__).read_bytes())))
    modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    modules += [name.name for node in nodes if isinstance(node, ast.Import) for name in node.names]
    assert "fractions" in modules
    assert {module.partition(".")[0] for module in modules} <= sys.stdlib_module_names


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        (json.dumps(ONE_OF_TWO), 0, "the minimax risk is exactly 4"),
        (edited(ONE_OF_TWO, (("minimax", "upper"), "3")), 1, "Rejected"),
        ("{}", 2, "is not a certificate"),
    ],
    ids=["true", "false", "malformed"],
)
def test_a_copy_of_the_checker_runs_alone(tmp_path, text, code, message):
    (tmp_path / "checker.py").write_bytes(Path(checker.__file__).read_bytes())
    (tmp_path / "claim.json").write_text(text)
    command = [sys.executable, "-I", "-S", "checker.py", "claim.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert done.returncode == code
    assert message.encode() in done.stdout + done.stderr
