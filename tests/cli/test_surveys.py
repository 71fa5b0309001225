import csv
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from flint import fmpq

from exactmm import allocate, read_frame
from tests.sampling import brute_force

FRAME = Path(__file__).parents[2] / "examples" / "frame.csv"
SWISS = ("--lower", "0", "--upper", "area")


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(keepends=True)))


@pytest.mark.parametrize(
    ("name", "options", "n", "certain", "value"),
    [
        ("swiss-municipalities", SWISS, 200, 6, 14898971607.7616),
        ("mu284", (), 200, 16, 59487.5217391305),
        ("belgian-municipalities", (), 50, 2, 397826787548.255),
    ],
)
def test_allocations_match_r(cli, shared, name, options, n, certain, value):
    result = cli("allocate", shared / "frames" / f"{name}.csv", *options, "-n", n, "--json").json
    assert result["certainty_units"] == certain
    assert float(Fraction(result["value"])) == pytest.approx(value, rel=1e-12)
    assert sum(map(Fraction, result["pi"])) == n


def test_allocate_draw_and_estimate_on_the_swiss_frame(cli, shared, tmp_path):
    frame, drawn = shared / "frames" / "swiss-municipalities.csv", tmp_path / "drawn.csv"
    plan = cli("allocate", frame, *SWISS, "-n", 200, "--draw", 1, "-o", drawn, "--json").json
    result = cli("estimate", drawn, *SWISS, "--y", "wooded", "--json").json
    assert result["d_pi"] == plan["value"] and "pi" not in plan
    assert (Fraction(result["estimate"]) - 1_270_996) ** 2 < 9 * Fraction(result["d_pi"])
    assert all(
        old.items() <= new.items() for old, new in zip(rows(frame), rows(drawn), strict=True)
    )
    worst = cli("risk", frame, *SWISS, "--design", "srs", "-n", 200, "--json").json["worst_case"]
    assert worst["lower"] == worst["upper"]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
@pytest.mark.parametrize("delimiter", [",", ";"])
def test_a_written_allocation_loses_nothing(cli, table, tmp_path, suffix, delimiter):
    text = "id,lower,upper,y | 007,-1.5,2,1 | =1+1,0,1/3,0 | é,2,1_000,1.125e2 | k,4,4,"
    frame = table(text.translate(str.maketrans(",._", ";,." if delimiter == ";" else ",. ")))
    out = tmp_path / f"out.{suffix}"
    plan = cli("allocate", frame, "-n", "3/2", "--draw", 3, "--json").json
    assert cli("allocate", frame, "-n", "3/2", "--draw", 3, "-o", out).code == 0
    again = cli("risk", out, "--design", "poisson", "--json")
    assert (again.json["pi"], again.json["d_pi"], again.err) == (plan["pi"], plan["value"], "")
    assert cli("estimate", out, "--json").json["d_pi"] == plan["value"]
    ids = read_frame(out).bounds.ids
    assert ids == ["007", "=1+1", "é", "k"]
    assert [ids[unit - 1] for unit in read_frame(out).observed] == plan["sample"]


def test_a_seed_keeps_its_sample_and_an_allocation_file_keeps_opening(cli):
    kept = Path(__file__).parent / "allocation.csv"
    sample = cli("allocate", FRAME, "-n", 3, "--draw", 1, "--json").json["sample"]
    assert sample == [row["id"] for row in rows(kept) if row["sampled"] == "1"]
    assert allocate(read_frame(FRAME).bounds, 3).draw(1) == tuple(map(int, sample))
    # 235 + (7 − 6)·5 + (31 − 22)·5/2 + (155 − 140) + (18 − 26)·3/2
    assert cli("estimate", kept, "--json").json["estimate"] == "531/2"


def test_text_cannot_become_a_formula(cli, table, tmp_path):
    frame = table('id,lower,upper,=h | a,-1,1,=A1 | b,0,1,@x | c,0,1,-2+3 | d,0,1,"+a,""b""\nc"')
    cli("allocate", frame, "-n", 1, "-o", tmp_path / "out.csv")
    written = rows(tmp_path / "out.csv")
    assert [row["'=h"] for row in written] == ["'=A1", "'@x", "'-2+3", '\'+a,"b"\nc']
    assert (written[0]["lower"], written[0]["pi"]) == ("-1", "0.4")
    cli("allocate", frame, "-n", 1, "-o", tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert (sheet["D2"].value, sheet["D2"].data_type, sheet["E2"].value) == ("=A1", "s", 0.4)


def test_an_interrupt_leaves_the_old_file(cli, table, tmp_path, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    out = table("old", "out.csv")
    monkeypatch.setattr("exactmm.tables.writing._ratios", interrupt)
    assert cli("allocate", FRAME, "-n", 3, "-o", out).code == 130
    assert list(tmp_path.iterdir()) == [out] and out.read_text() == "old"


def test_numbers_with_thousands_of_digits(cli, table, tmp_path):
    frame = table(f"id,lower,upper | a,0,2 | b,0,2{'0' * 5000}")
    value = cli("allocate", frame, "-n", 1, "-o", tmp_path / "out.csv", "--json").json["value"]
    assert fmpq(value) == 2 * 10**5000
    assert cli("risk", tmp_path / "out.csv", "--design", "poisson", "--json").json["d_pi"] == value
    assert "≈" in cli("risk", frame, "--design", "systematic", "-n", 1).out


def test_an_impossible_estimate_is_flagged(cli, table):
    frame = table("id,lower,upper,pi,sampled,y | a,0,2,0.1,yes,2 | b,0,2,1/2,,n/a")
    assert cli("estimate", frame, "--json").json["estimate"] == "12"
    assert "outside the possible range" in cli("estimate", frame).out


PI = [Fraction(k, 4) for k in (1, 3, 2, 2)]
UNITS = (
    "id,lower,upper,pi,stratum,cluster,weight | a,0,2,1/4,x,p,1 | b,1,7,3/4,x,q,3 | "
    "c,-2,2,1/2,y,q,2 | d,0,5,1/2,y,r,2"
)


@pytest.mark.parametrize(
    ("name", "expected", "warnings"),
    [
        ("poisson", brute_force.poisson(PI), []),
        ("srs", brute_force.stratified("zzzz", {"z": 2}), ["differ"]),
        ("stratified", brute_force.stratified("xxyy", {"x": 1, "y": 1}), ["differ", "π_ij is 0"]),
        ("cluster", brute_force.cluster("pqqr", 2), ["differ"]),
        ("systematic", brute_force.systematic(PI), ["π_ij is 0"]),
        ("sampford", brute_force.sampford(PI), []),
        ("successive", brute_force.successive([1, 3, 2, 2], 2), ["differ"]),
        (None, {(): Fraction(1, 3), (1, 2, 3, 4): Fraction(2, 3)}, ["differ", "-n is 2"]),
    ],
)
def test_risk_under_each_design(cli, table, name, expected, warnings):
    design = name or table("Sample;Probability | ;1/3 | d c  b a;2/3", "design.csv")
    command = ("risk", table(UNITS), "--design", design, "-n", 2, "--joint")
    outcome, units = cli(*command, "--json"), range(1, 5)
    joint = [[str(brute_force.inclusion(expected, i, j)) for j in units] for i in units]
    vertices = brute_force.vertices([1, 3, 2, Fraction(5, 2)])
    worst = str(max(brute_force.difference_risk(expected, z) for z in vertices))
    assert outcome.json["joint"] == joint
    assert outcome.json["worst_case"] == {"lower": worst, "upper": worst}
    assert outcome.json["attained"] == (name == "poisson")
    lines = outcome.err.splitlines()
    assert all(part in line for part, line in zip(warnings, lines, strict=True))
    assert ("not attained" in cli(*command).out) == (name != "poisson")


@pytest.mark.parametrize(
    ("n", "pi"),
    [(3, ["1/2", "1/2", "1/2"]), (4, ["1/2", "3/4", "3/4"]), (2, ["1/2", "1/4", "1/4"])],
)
def test_strata_share_n_by_total_radius(cli, table, n, pi):
    units = "a,0,1,x | b,0,1,x | c,0,1,y | d,0,1,y | e,0,1,y | f,0,1,y"
    frame = table(f"id,lower,upper,stratum | {units}")
    assert cli("risk", frame, "--design", "stratified", "-n", n, "--json").json["pi"][1:4] == pi


def test_rounded_probabilities_are_rescaled_with_a_warning(cli, table):
    frame = table("id,lower,upper,pi | " + " | ".join(f"{k},0,1,0.666666666666667" for k in "abc"))
    outcome = cli("risk", frame, "--design", "sampford", "--json")
    assert outcome.json["pi"] == ["2/3"] * 3 and "differ" in outcome.err


SAMPLED = "id,lower,upper,pi,sampled,y | a,0,2,1/2,0, | "


@pytest.mark.parametrize(
    ("text", "command", "message"),
    [
        (SAMPLED + "b,0,2,1/2,1,3", "estimate", ":3: unit b has y = 3, outside its bounds"),
        (SAMPLED + "b,0,2,1/2,1,", "estimate", ":3: y of unit b is missing"),
        (SAMPLED + "b,0,2,1/2,2,1", "estimate", ":3: sampled of unit b is '2'"),
        (SAMPLED + "b,0,2,1.5,1,1", "estimate", ":3: unit b has π = 1.5"),
        (SAMPLED + "b,0,2,0,0,", "risk --design poisson", ":3: unit b is never sampled"),
        (SAMPLED + "b,0,2,1/3,0,", "risk --design sampford", "needs a whole sample size"),
        (UNITS, "estimate", "no column 'sampled'"),
        ("id,lower,upper,pi,pi_exact | a,0,1,0.3,1 in 3", "estimate", "delete the column pi_exact"),
        (UNITS, "allocate -n 5", "out of range"),
        (UNITS, "allocate -n many", "not a finite number"),
        (UNITS, "allocate -n 1 -o missing/out.csv", "cannot be written"),
        (UNITS, "risk --design srs -n 0", "out of range"),
        (UNITS, "risk --design srs -n 1.5", "whole number"),
        (UNITS, "risk --design cluster -n 4", "number of clusters"),
        (UNITS, "risk --design cluster", "needs -n"),
        (UNITS, "risk --design sampfrod", "neither a file nor one of the designs"),
        ("id,lower,upper | a,0,1", "risk --design poisson", "needs a sample size"),
        ("id,lower,upper | a,1,1", "allocate -n 1", "the total is known"),
    ],
)
def test_refusals(cli, table, text, command, message):
    name, *options = command.split()
    outcome = cli(name, table(text), *options)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b,0.5 | c d,0.49", "design.csv: the probabilities sum to 0.99"),
        ("a b,0.5 | c e,0.5", "design.csv:3: 'e' is not an id"),
        ("a a b,0.5 | c d,0.5", "design.csv:2: the sample 'a a b' names a unit twice"),
        ("a b,1.5 | c d,-0.5", "design.csv:2: the probability 1.5"),
        ("a b c,1", "frame.csv:5: unit d is never sampled"),
    ],
)
def test_a_faulty_design_table_is_refused(cli, table, text, message):
    design = table(f"sample,probability | {text}", "design.csv")
    outcome = cli("risk", table(UNITS), "--design", design)
    assert outcome.code == 2 and message in outcome.err


def test_another_column_can_give_the_strata(cli, tmp_path):
    (path := tmp_path / "f.csv").write_text("id,lower,upper,Zone\na,0,2,x\nb,0,2,x\nc,0,2,y\n")
    by_zone = ("-n", 2, "--by", "zone", "--json")
    assert cli("risk", path, "--design", "stratified", *by_zone).json["pi"] == ["1/2", "1/2", "1"]
    assert cli("risk", path, "--design", "srs", *by_zone).code == 2


def test_a_sample_without_a_certainty_unit_is_refused(cli, table):
    text = "id,lower,upper,pi,sampled,y | k,4,4,1,0, | a,0,1000,1,{} | b,0,2,1/2,1,1"
    refused = cli("estimate", table(text.format("0,")))
    assert refused.code == 2 and "frame.csv:3: unit a has π = 1 but is not in" in refused.err
    assert cli("estimate", table(text.format("1,7")), "--json").json["estimate"] == "12"


@pytest.mark.parametrize(
    "options",
    [
        ("--design", "successive", "--by", "x"),
        ("--design", "srs", "--estimator", r"\sum_{i\in S} x_i y_i"),
    ],
)
def test_a_further_column_is_not_read_with_a_guessed_mark(cli, table, options):
    def run(first, second, *more):
        frame = table(f"id;lower;upper;x | a;0;10;{first} | b;0;20;{second}")
        return cli("risk", frame, *options, "-n", 1, "--json", *more)

    for cell in ("1.250", "1,250"):
        refused = run(cell, "2")
        assert refused.code == 2 and f"frame.csv:2: x '{cell}' is ambiguous" in refused.err
    expected = run("5/4", "2").json
    assert run("1.250", "2", "--decimal", ".").json == expected
    assert run("1.250", "2.0").json == run("1,250", "2,0").json == expected


def test_a_workbook_keeps_codes_apart_and_further_columns_true(cli, table, tmp_path):
    frame = table(
        "id;lower;upper;cluster;code;point;comma;either | "
        "a;0;10;1.10;1.1;1.250;1,250;1.250 | b;0;30;2;1.10;2.5;2,5;2"
    )
    assert cli("allocate", frame, "-n", 1, "-o", tmp_path / "out.xlsx").code == 0
    assert list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values)[1:] == [
        ("a", 0, 10, "1.10", "1.1", 1.25, 1.25, "1.250", 0.25, "1 in 4"),
        ("b", 0, 30, "2", "1.10", 2.5, 2.5, "2", 0.75, "3 in 4"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,lower,upper,y | a,0,1,234, | b,0,3,", "frame.csv:2: this row has 5 cells"),
        ("id,lower,upper | Total,0,4 | a,0,1 | b,0,3", "frame.csv:2: the row 'Total' looks"),
    ],
)
def test_a_split_number_and_a_leading_total_are_refused(cli, table, text, message):
    refused = cli("allocate", table(text), "-n", 1)
    assert refused.code == 2 and message in refused.err


@pytest.mark.parametrize(
    "text",
    ["id,lower,upper,y | a,0,1,, |  | ,,,,,,, | b,0,3,,", "id,lower,upper | a,0,1, | b,0,3"],
)
def test_harmless_trailing_commas_are_read(table, text):
    assert read_frame(table(text)).bounds.upper == (1, 3)


@pytest.mark.parametrize(("upper", "value"), [("1,500", 1.5), ("1.500", 1500), ("2.5", 2.5)])
def test_a_constant_bound_follows_the_named_mark(table, upper, value):
    frame = read_frame(table("id;lower | a;0"), upper=upper, decimal=",")
    assert frame.bounds.upper == (Fraction(value),)
