"""``estimate`` with samples kept apart from their frames, and with samples of a fixed size."""

import csv
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
from flint import fmpq

from exactmm import InputError, allocate, read_frame
from exactmm.sampling import quotients, variance
from tests.sampling import brute_force

FRAME = Path(__file__).parents[2] / "examples" / "frame.csv"
DRAWN = Path(__file__).parent / "allocation.csv"
SAMPLE = "id,y | 06,18 | 01,7 | 05,155 | 03,31"


def population(rows, sampled, pi="0.1"):
    lines = (f"u{k},0,10,{pi},{int(k < sampled)},1" for k in range(rows))
    return " | ".join(["id,lower,upper,pi,sampled,y", *lines])


@pytest.mark.parametrize(("rows", "sampled"), [(3, 3), (20, 20), (40, 38)])
@pytest.mark.parametrize("options", [(), ("--design", "poisson"), ("--design", "srs", "-n", 3)])
def test_the_sampled_rows_alone_are_not_taken_for_a_frame(cli, table, rows, sampled, options):
    path = table(population(rows, sampled))
    outcome = cli("estimate", path, *options)
    assert (outcome.code, outcome.out) == (2, "") and "--sample" in outcome.err
    with pytest.raises(InputError, match="must be missing"):
        _ = read_frame(path).observed


def test_without_probabilities_a_census_must_be_declared(cli, table):
    path = table("id,lower,upper,sampled,y | a,0,2,1,1 | b,0,2,1,2")
    assert "--sample" in cli("estimate", path, "--design", "srs").err
    assert cli("estimate", path, "--design", "srs").code == 2
    declared = cli("estimate", path, "--design", "srs", "-n", 2, "--json")
    assert declared.json["estimate"] == "3" and "census" in declared.err
    assert "--sample" in cli("estimate", table("id,lower,upper,pi,y | a,0,2,0.5,1")).err


@pytest.mark.parametrize(
    ("rows", "sampled", "pi", "warning"),
    [
        (3, 3, "1", ""),
        (200, 25, "0.1", ""),
        (3, 3, "0.5", "--sample"),
        (200, 70, "0.1", "independent draws do not"),
        (200, 0, "0.1", "independent draws do not"),
    ],
)
def test_an_odd_sample_size_gets_a_warning(cli, table, rows, sampled, pi, warning):
    outcome = cli("estimate", table(population(rows, sampled, pi)))
    assert outcome.code == 0 and warning in outcome.err and bool(warning) == bool(outcome.err)


@pytest.mark.parametrize(
    "text",
    [SAMPLE, "Y;ID;pi | 18,0;06;0,667 | 7;01;0,2 | 155;05;1 | 31;03;0,4", DRAWN.read_text()],
)
def test_a_sample_file_is_joined_by_id(cli, table, text):
    sample, expected = table(text, "sample.csv"), cli("estimate", DRAWN, "--json").json
    for frame in ([DRAWN], [FRAME, "-n", 3]):
        outcome = cli("estimate", *frame, "--sample", sample, "--json")
        assert (outcome.json, outcome.err) == (expected, "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SAMPLE.replace("01", "1"), ":3: '1' is not an id in"),
        (SAMPLE.replace("01", "1"), "which has '01'"),
        (SAMPLE + " | 01,8", ":6: duplicate id '01'"),
        (SAMPLE + " | 02,8", ":6: unit '02' is not marked as sampled"),
        (SAMPLE.replace(" | 01,7", ""), ": lacks unit '01'"),
        (SAMPLE.replace("01,7", "01,"), ":3: y of unit 01 is missing"),
        (SAMPLE.replace("01,7", "01,13"), ":3: unit 01 has y = 13, outside"),
        (SAMPLE.replace("y", "value"), ": has no column 'y'"),
        ("id,y,pi | 06,18,0.5 | 01,7,0.2 | 05,155,1 | 03,31,0.4", ":2: unit '06' has pi = 0.5"),
    ],
)
def test_a_sample_file_that_does_not_fit_is_refused(cli, table, text, message):
    outcome = cli("estimate", DRAWN, "--sample", table(text, "sample.csv"))
    assert outcome.code == 2 and message in outcome.err and "sample.csv" in outcome.err


@pytest.mark.parametrize("title", ["Pi Exact", "pi.exact", "piExact"])
def test_the_exact_probabilities_survive_a_respelt_header(cli, table, title):
    path = table(DRAWN.read_text().replace("pi_exact", title))
    assert cli("estimate", path, "--json").json["estimate"] == "531/2"


@pytest.mark.parametrize("design", ["sampford", "systematic"])
def test_a_fixed_size_from_the_draw_to_the_estimate(cli, tmp_path, design):
    out, bounds = tmp_path / "drawn.csv", read_frame(FRAME).bounds
    plan = cli(
        "allocate", FRAME, "-n", 3, "--draw", 2, "--design", design, "-o", out, "--json"
    ).json
    allocation = allocate(bounds, 3)
    assert tuple(map(int, plan["sample"])) == allocation.draw(2, design)
    assert len(plan["sample"]) == 3 and plan["value"] == "1040"

    law = getattr(brute_force, design)([Fraction(str(p)) for p in allocation.pi[:-1]])
    vertices = brute_force.vertices([int(r) for r in bounds.radii[:-1]])
    worst = str(max(brute_force.difference_risk(law, z) for z in vertices))
    result = cli("estimate", out, "--design", design, "--json").json
    assert plan["worst_case"] == result["worst_case"] == {"lower": worst, "upper": worst}
    assert (result["variance"] is None) == (design == "systematic")
    assert ("π_ij is 0" in cli("estimate", out, "--design", design).out) == (design == "systematic")
    assert worst in cli("allocate", FRAME, "-n", 3, "--design", design).out
    assert "must be whole" in cli("allocate", FRAME, "-n", 2.5, "--design", design).err


def test_200_of_the_swiss_municipalities(shared):
    frame = read_frame(shared / "frames" / "swiss-municipalities.csv", lower=0, upper="area")
    allocation = allocate(frame, 200)
    assert [len(allocation.draw(1, design)) for design in ("sampford", "systematic")] == [200, 200]


@pytest.mark.parametrize(
    ("design", "ids", "estimate", "variance"),
    [
        # Worked by hand from z = y − m = 1, −3, 9, −2, 15, −8, 4, 0 and Σ m = 235.
        ("srs", "01 02", "227", "192"),
        ("srs", "01 08", "239", "12"),
        ("stratified", "01 02 05 06", "245", "1090"),
        ("cluster", "01 02 03 04", "245", "162"),
    ],
)
def test_the_sample_gives_the_sizes_that_nothing_else_does(
    cli, table, design, ids, estimate, variance
):
    y = {row["id"]: row["y"] for row in csv.DictReader(FRAME.read_text().splitlines())}
    sample = table(" | ".join(["id,y", *(f"{i},{y[i]}" for i in ids.split())]), "sample.csv")
    result = cli("estimate", FRAME, "--sample", sample, "--design", design, "--json").json
    assert (result["estimate"], result["variance"]) == (estimate, variance)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--design sampford -n 3", "it has 4 units, and the design takes 3"),
        ("--design srs -n 3", "takes 3 of the units, and it has 4"),
        ("--design cluster", "1 of the 2 units of cluster 'A'"),
        ("--design systematic -n 4", "π = 1 but is not in the sample"),
        ("--by stratum", "need --design"),
        ("", "no column 'pi'"),
    ],
)
def test_a_sample_that_the_design_cannot_draw_is_refused(cli, table, options, message):
    sample = table(SAMPLE.replace("06,18", "07,1") if "systematic" in options else SAMPLE, "s.csv")
    outcome = cli("estimate", FRAME, "--sample", sample, *options.split())
    assert outcome.code == 2 and message in outcome.err


def test_a_sample_too_large_for_its_pairs_still_gets_its_bound(cli, table, monkeypatch):
    monkeypatch.setattr(variance, "MAX_PAIRED_UNITS", 1)
    sample = table("id,y | 01,7 | 05,155 | 06,18", "sample.csv")
    outcome = cli("estimate", FRAME, "--sample", sample, "--design", "sampford", "-n", 3)
    assert "estimated only for samples of up to" in outcome.out and "worst-case" in outcome.out


def test_a_fraction_too_long_to_work_out_is_enclosed(cli, table, monkeypatch):
    random = Random(0)
    rows = [(random.uniform(1, 9), random.random()) for _ in range(300)]
    lines = (f"{k},0,{b!r},{p!r},{int(random.random() < p)},1" for k, (b, p) in enumerate(rows))
    path = table(" | ".join(["id,lower,upper,pi,sampled,y", *lines]))
    exact, text = cli("estimate", path, "--json").json, cli("estimate", path).out
    risk = cli("risk", path, "--design", "poisson").out
    assert "enclosures" not in exact
    monkeypatch.setattr(quotients, "MAX_EXACT_BITS", 1000)
    quick = cli("estimate", path, "--json").json
    for name in ("estimate", "d_pi"):
        lower, upper = (fmpq(quick["enclosures"][name][end]) for end in ("lower", "upper"))
        assert lower <= fmpq(exact[name]) <= upper == fmpq(quick[name]) < lower + fmpq(1, 10**30)
        assert len(quick[name]) < 200
    assert cli("estimate", path).out == text
    assert cli("risk", path, "--design", "poisson").out == risk
