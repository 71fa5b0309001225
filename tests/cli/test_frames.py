"""Ordinary files that must not give a confident wrong answer, and outputs that lose nothing."""

import bz2
import csv
import gzip
import io
import lzma
import re
import zipfile
from pathlib import Path

import openpyxl
import pytest

from exactmm import InputError, read_frame

FRAME = Path(__file__).parents[2] / "examples" / "frame.csv"
CLEAN = "id,lower,upper\na,1,3\nb,2,8\n"


def assert_clean(path):
    bounds = read_frame(path).bounds
    assert (bounds.lower, bounds.upper) == ((1, 2), (3, 8))


@pytest.mark.parametrize(
    "text",
    [
        '"id","lower","upper","y" | "1","a",1,3, | "2","b",2,8,',
        '"id","lower","upper","y" | "1",0,1,3, | "2",1,2,8,',
        '"id","lower","upper","y" | "1","a",1,3,2 | "2","b",2,8,',
        '"id","lower","upper","y" |  | "1",0,1,3, |  | "2",1,2,8,',
        '"id";"lower";"upper" | "first";"a";1;3 | "second";"b";2;8',
        '"id" "lower" "upper" "y" | "1" "a" 1 3  | "2" "b" 2 8 ',
        "id\tlower\tupper\ty | 1\ta\t1\t3\t | 2\tb\t2\t8\t",
        "id\tlower\tupper\ty | 7\t70\t1\t3\tNA | 5\t50\t2\t8\t4",
    ],
)
def test_row_names_as_r_writes_them(table, text):
    assert_clean(path := table(text))
    assert "row name" in read_frame(path).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        '"","id","lower","upper" | "1","a",1,3 | "2","b",2,8',
        "id lower upper | a 1 3 | b 2 8",
        "id,lower,upper,y | 1,1,3,2, | 2,2,8,5,",
        '"id","lower","upper","y" | 1,1,3,3, | 2,2,8,8,',
    ],
)
def test_rows_that_only_resemble_row_names(table, text):
    assert_clean(path := table(text))
    assert not read_frame(path).notes


@pytest.mark.parametrize(
    "text",
    [
        "id\tlower\tupper\ty | 1\t0\t1\t3\t | 2\t1\t2\t8\t",
        "id,lower,upper,y | 1,a,1,3, | 2,b,2,8,",
        "id,lower,upper | 1,0,1,234 | 2,1,2,500",
    ],
)
def test_a_spare_cell_that_could_be_either_is_refused(table, text):
    with pytest.raises(InputError, match=r"row\.names = FALSE"):
        read_frame(table(text))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for line in text.splitlines():
            sheet.append([int(x) if x.isdecimal() else x or None for x in line.split(",")])
    book.save(path)
    return path


def edited(path, *replacements):
    """Change a workbook's XML, to store what openpyxl cannot."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            for pattern, new in replacements:
                content = re.sub(pattern, new, content)
            archive.writestr(name, content)
    return path


def test_a_hidden_sheet_is_never_read(tmp_path):
    path, stale = tmp_path / "f.xlsx", CLEAN.replace("8", "9")
    assert_clean(workbook(path, hidden=stale, data=CLEAN))
    assert not read_frame(path).notes
    with pytest.raises(InputError, match="hidden sheet 'hidden'"):
        read_frame(workbook(path, hidden=stale, data=CLEAN.replace("upper", "top")))


def test_a_formula_without_a_value_is_named_when_its_column_is_needed(cli, tmp_path):
    text = "id,lower,upper,pi,y,sampled\na,1,3,1,2,1\nb,2,8,1/2,3,=1+0"
    path = workbook(tmp_path / "f.xlsx", data=text)
    assert cli("allocate", path, "-n", 1).code == 0
    for command in (["estimate"], ["allocate", "-n", 1, "-o", tmp_path / "out.csv"]):
        outcome = cli(command[0], path, *command[1:])
        assert outcome.code == 2 and "f.xlsx:3: the formula in F3 has no stored" in outcome.err
    for text in (CLEAN + "=A3,=B3,=C3", "id,lower,upper\n=X1,=X2,=X3", "id,lower,=X1\na,1,3"):
        with pytest.raises(InputError, match="no stored value"):
            read_frame(workbook(path, data=text))


def test_stored_values_are_read_unless_they_are_placeholders(tmp_path):
    def stored(value, *more):
        path = workbook(tmp_path / "f.xlsx", data="id,lower,upper\na,=1-1,3")
        return edited(path, (rb"<v ?/>|<v></v>", b"<v>%d</v>" % value), *more)

    assert read_frame(stored(2)).bounds.lower == (2,)
    assert read_frame(stored(0, (rb'fullCalcOnLoad="1"', b""))).bounds.lower == (0,)
    with pytest.raises(InputError, match="B2 has no stored value"):
        read_frame(stored(0))


def test_an_output_never_destroys_what_it_does_not_hold(cli, table, tmp_path):
    single = workbook(tmp_path / "single.xlsx", data=CLEAN)
    several = workbook(tmp_path / "several.xlsx", data=CLEAN, notes="keep me")
    (link := tmp_path / "link.xlsx").symlink_to(single)
    titled, locked = table("Source: the register\n" + CLEAN), table("old", "locked.csv")
    locked.chmod(0o444)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for source, target, message in [
        (single, single, "would be lost"),
        (single, link, "would be lost"),
        (several, several, "would be lost"),
        (single, several, "several sheets"),
        (titled, titled, "above its header"),
        (single, locked, "read-only"),
        (single, tmp_path / "out.dta", "that format"),
    ]:
        outcome = cli("allocate", source, "-n", 1, "-o", target)
        assert outcome.code == 2 and message in outcome.err
    assert "read-only" in cli("minimax", single, "--design=srs", "-n1", "--certificate", locked).err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    plain = table(CLEAN)
    for target in (plain, single):
        assert cli("allocate", plain, "-n", 1, "-o", target).code == 0
        assert_clean(target)


def test_a_dash_is_standard_input_or_output(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    outcome = cli("allocate", "-", "-n", 1, "-o", "-")
    assert outcome.out == "id,lower,upper,pi,pi_exact\na,1,3,0.25,1 in 4\nb,2,8,0.75,3 in 4\n"
    assert "V_n" in outcome.err
    assert cli("allocate", FRAME, "-n", 1, "-o", "-", "--json").code == 2
    assert cli("minimax", FRAME, "--design=poisson", "-n1", "--certificate", "-").json["radii"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("module", [gzip, bz2, lzma])
def test_compressed_tables(tmp_path, module, monkeypatch):
    (path := tmp_path / "frame.csv.z").write_bytes(packed := module.compress(CLEAN.encode()))
    assert_clean(path)
    path.write_bytes(packed[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_frame(path)
    monkeypatch.setattr("exactmm.tables.formats.MAX_BYTES", 1000)
    path.write_bytes(module.compress(b"0" * 2000))
    with pytest.raises(InputError, match="more than the limit"):
        read_frame(path)


def test_a_name_that_ends_in_gz_is_compressed(cli, table, tmp_path):
    assert cli("allocate", table(CLEAN), "-n", 1, "-o", tmp_path / "out.tsv.gz").code == 0
    assert gzip.decompress((tmp_path / "out.tsv.gz").read_bytes()).startswith(b"id\tlower")


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("f.dta", b"<stata_dta><header>", "a Stata file"),
        ("f.dta", b"r\2\1\0\3\0\0\0", "a Stata file"),
        ("f.sav", b"$FL2@(#) SPSS DATA FILE", "an SPSS file"),
        ("f.rds", gzip.compress(b"X\n\0\0\0\3"), "an R data file"),
        ("f.parquet", b"PAR1\x15\4", "a Parquet file"),
        ("f.zip", b"PK\5\6" + bytes(18), "a zip archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_programs_format_is_named(tmp_path, name, content, kind):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"is {kind}"):
        read_frame(tmp_path / name)


def test_an_enormous_cell(cli, table, tmp_path):
    outline, limit = "1 2," * 300_000, csv.field_size_limit()
    path = table(f'id,lower,upper,outline | a,1,3,"{outline}" | {"b" * 200_000},2,8,')
    outcome = cli("allocate", path, "-n", 1, "--draw", 1, "-o", tmp_path / "out.csv")
    assert outcome.code == 0 and outline in (tmp_path / "out.csv").read_text()
    for command in (["allocate"], ["risk", "--design", "srs", "--joint"]):
        assert 0 < len(cli(*command, path, "-n", 1).out) < 2000
    refused = cli("allocate", table(CLEAN + "c,0," + "9" * 200_000), "-n", 1).err
    assert ":4: upper of unit c" in refused and "200,000 characters" in refused
    assert len(refused) < 400 and csv.field_size_limit() == limit


@pytest.mark.parametrize(("design", "column"), [("stratified", "stratum"), ("cluster", "cluster")])
@pytest.mark.parametrize(
    ("names", "warned"),
    [
        (["North", "NORTH"], "nearly the same"),
        (["1", "1.0"], "nearly the same"),
        (["01", "1"], "nearly the same"),
        (["Zürich", "Zurich"], "nearly the same"),
        (["north-east", "North  East"], "nearly the same"),
        (["North", "NA"], "missing value"),
        (["North", "#N/A"], "missing value"),
        (["North", "."], "missing value"),
        (["North", "South"], None),
        (["1", "-1"], None),
        (["1.1", "11"], None),
    ],
)
def test_groups_are_listed_and_slips_are_named(cli, table, design, column, names, warned):
    first, second = names
    rows = " | ".join(f"{k},0,1,{name}" for k, name in enumerate([first, first, second]))
    command = ("risk", table(f"id,lower,upper,{column} | {rows}"), "--design", design, "-n", 2)
    outcome = cli(*command)
    assert f"{first} (2), {second} (1)" in outcome.out
    assert cli(*command, "--json").json["groups"][1] == {"name": second, "size": 1}
    warnings = [line for line in outcome.err.splitlines() if "π_ij" not in line]
    assert len(warnings) == bool(warned)
    assert all(warned in line and f"{second!r} (1, line 4)" in line for line in warnings)


NORTH, SOUTH = "a,n,1,3 | b,n,2,8", "c,s,0,20 | d,s,4,50"


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        (f"{NORTH} | {SOUTH} | All,,7,81", 6),
        (f"{NORTH} | TOTAL:,,7,81 | {SOUTH}", 4),
        (f"{NORTH} | Subtotal,,3,11 | {SOUTH} | Subtotal,,4,70 | Total,,7,81", 4),
        (f"{NORTH} | {SOUTH} | Subtotal,,4,70 | e,t,0,1", 6),
        (f"North total,,3,11 | {NORTH} | South total,,4,70 | {SOUTH}", 2),
        (f"{NORTH} | {SOUTH} | total_n,n,3,11 | total_s,s,4,70", 6),
        (f"{NORTH} | {SOUTH} | 99,All regions,7,81", 6),
        (f"{NORTH} | {SOUTH} | Insgesamt,,7,81.05", 6),
        ("a,All Saints,1,3 | b,n,2,8 | Subtotal,,3,11 | c,n,0,20", 4),
        (f"{NORTH} | 合計,,3,11", 4),
    ],
)
def test_a_row_that_adds_up_others_is_refused(table, rows, line):
    with pytest.raises(InputError, match=f":{line}: the row .* looks like a total.* sums of other"):
        read_frame(table(f"id,region,lower,upper | {rows}"))


def test_a_total_is_found_beside_a_constant_bound(table):
    with pytest.raises(InputError, match=":4: the row 'All'"):
        read_frame(table("id,area | a,3 | b,8 | All,11 | c,2"), lower=1, upper="area")


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        (f"{NORTH} | c,n,3,11", ""),
        (f"{NORTH} | Allen,n,3,11", ""),
        (f"{NORTH} | Total Oil,n,3,12 | All Saints,s,0,5", ""),
        (f"{NORTH} | Total,n,3,12 | {SOUTH}", "named like a total"),
        (f"{NORTH} | {SOUTH} | e,s,0,1 | Utopia,,7,82", "sums of all other"),
    ],
)
def test_a_unit_that_only_resembles_a_total_is_kept(table, rows, note):
    frame = read_frame(table(f"id,region,lower,upper | {rows}"))
    assert len(frame.bounds) == rows.count("|") + 1
    assert note in "".join(frame.notes) and len(frame.notes) == bool(note)


@pytest.mark.parametrize("third", ["0.3333333333333333", "0.333333333333333"])
@pytest.mark.parametrize("design", ["srs", "stratified", "sampford", "systematic", None])
def test_probabilities_as_r_and_pandas_save_them(cli, table, third, design):
    def run(p):
        head = "id,lower,upper,stratum," + ("pi" if design else "unused")
        frame = table(f"{head} | " + " | ".join(f"{k},0,1,x,{p}" for k in "abc"))
        listed = table("sample,probability | " + " | ".join(f"{k},{p}" for k in "abc"), "d.csv")
        return cli("risk", frame, "--design", design or listed, "-n", 1, "--json")

    exact, rounded = run("1/3"), run(third)
    assert rounded.json == exact.json
    (note,) = rounded.err.replace(exact.err, "").splitlines()
    assert note.startswith("exactmm: note:") and "rounding" in note


def test_outcomes_on_a_rounded_bound(cli, table):
    rows = " | ".join(f"{k},0.30000000000000004,1,1,1,0.3" for k in "abc")
    outcome = cli("estimate", table(f"id,lower,upper,pi,sampled,y | {rows}"), "--json")
    assert outcome.json["is_possible"] and outcome.err == (
        "exactmm: note: unit a has y = 0.3, which is 0.30000000000000004 but for rounding; used "
        "0.30000000000000004, and likewise for 2 more units\n"
    )


def test_close_results_are_not_printed_alike(cli, table):
    frame = table("id,lower,upper | a,0,2 | b,0,2e-14 | c,0,0")
    lines = cli("risk", frame, "--design", "srs", "-n", 1).out.splitlines()
    bound, worst, ratio = (line.split("  ")[-1].strip("≈ (exact)") for line in lines[2:5])
    assert bound != worst and ratio != "1"


def test_too_many_joint_probabilities_are_refused_with_advice(cli, table):
    path = table("id,lower,upper | " + " | ".join(f"{k},0,1" for k in range(3000)))
    for options in ([], ["--json"]):
        outcome = cli("risk", path, "--design", "sampford", "-n", 9, "--joint", *options)
        assert outcome.code == 2 and "Design.inclusion" in outcome.err
