import datetime
from fractions import Fraction

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactmm import InputError, read_frame
from exactmm.tables.numbers import NumberColumn, parse_number
from exactmm.tables.table import assemble

CLEAN = "id,lower,upper\n007,-0.5,1200\nZoë,0.001,2500.25\n"
SEMICOLONS = "id;lower;upper\n007;-0,5;1.200\nZoë;0,001;2.500,25\n"
SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decimal commas": SEMICOLONS.encode(),
    "declared separator": f"sep=;\n{SEMICOLONS}".encode(),
    "title and empty rows": f'Survey "A, 2025\n\n{CLEAN}\n,,\n  \n'.encode(),
    "case, order and padding": " UPPER , Id,Lower,\n1200, 007 ,−.5,\n2500.25,Zoë,1e-3\n".encode(),
    "thousands": 'id,lower,upper\n"007" ,-1/2,"1,200"\nZoë,0.1%,"2,500.25"'.encode(),
    "full width, minus last": "id,lower,upper\n007,0.5-,１２００\nZoë,０．００１,2500.25".encode(),
    "spaces and brackets": "id;lower;upper\n007;(0,5);1\xa0200\nZoë;0,001;2 500,25".encode(),
}


def assert_clean(frame):
    assert list(frame.bounds.ids) == ["007", "Zoë"]
    assert frame.bounds.lower == (Fraction(-1, 2), Fraction(1, 1000))
    assert frame.bounds.upper == (1200, Fraction(10001, 4))


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / "frame.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them(saved, way):
    assert_clean(read_frame(saved(SAVED[way])))


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes come first"])
    sheet = book.create_sheet("Data")
    for row in (["A title"], [], ["ID", "Lower", "Upper"], [7, -0.5, 1200], ["Zoë", 1e-3, 2500.25]):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(path := tmp_path / "frame.xlsx")
    assert_clean(read_frame(path))
    sheet["B5"] = datetime.date(2025, 1, 3)
    book.save(path)
    with pytest.raises(InputError, match=r":5: lower of unit Zoë is '2025-01-03'"):
        read_frame(path)


def test_an_ambiguous_mark_is_never_guessed_silently(saved):
    path = saved("id;lower;upper\na;0;12\nb;0;1.234\n")
    with pytest.raises(InputError, match=r":3: upper '1.234' is ambiguous"):
        read_frame(path)
    assert read_frame(path, decimal=",").bounds.upper[1] == 1234
    assert read_frame(path, decimal=".").bounds.upper[1] == Fraction("1.234")
    frame = read_frame(saved('id,lower,upper\na,0,"1,234"\n'))
    assert frame.bounds.upper == (1234,) and "'1,234' as 1234" in frame.notes[0]
    frame = read_frame(saved("id\tlower\tupper\na\t0\t1.234\n"))
    assert "'1.234' as 1.234" in frame.notes[0]


def test_other_columns_and_constant_bounds(saved):
    frame = read_frame(saved("Code,Area\na,3\n"), id="code", lower=Fraction(1, 3), upper="area")
    assert (frame.bounds.lower, frame.bounds.upper) == ((Fraction(1, 3),), (3,))


HEAD = "id,lower,upper\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (b"\x89PNG\0\0\1", "not a text file"),
        (b"PK\3\4 broken", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "old or encrypted"),
        (HEAD, "no rows"),
        ("id,low,upper\na,0,1", "no column 'lower'; its columns are 'id', 'low', 'upper'"),
        ("id,lower,upper,Upper\na,0,1,2", "several columns named 'upper'"),
        (HEAD + "a,0,1\n\nb,2,1", ":4: unit b has reversed bounds"),
        (HEAD + '"a\nz",0,1\nb,0,NaN', ":4: upper of unit b is 'NaN'"),
        (HEAD + "a,0,1\na,0,1", ":3: duplicate id 'a', first on line 2"),
        (HEAD + ",0,1", ":2: id is empty"),
        (HEAD + "a,0", ":2: upper of unit a is missing"),
        (HEAD + "a,0,1,5", ":2: this row has 4 cells"),
        (HEAD + "a,0,1/0", "divides by zero"),
        (HEAD + "a,0,1 1/2", "not a finite number"),
        (HEAD + "a,0,1_000", "not a finite number"),
        (HEAD + "a,0,1e999999999", "exponent"),
        (HEAD + 'a,0,1.5\nb,0,"2,5"', ":3: .* does not fit the decimal point"),
        ('id,lower,upper,name\na,0,1,"x\nb,0,1,y', ":2: this row cannot be read"),
        (HEAD + "a,0,1\nTotal,0,1", ":3: the row 'Total' looks like a total"),
        (HEAD + "".join(f"{k},0,1\n" for k in range(1500)) + "x,0,?", ":1502: upper of unit x"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_refusals_name_the_line_and_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_frame(saved(content))


@given(
    st.lists(
        st.text("0123456789-./e ", max_size=4)
        | st.builds("{}.{}".format, st.integers(-(10**20), 10**20), st.integers(0, 10**20)),
        min_size=1,
        max_size=4,
    )
)
def test_the_quick_route_reads_what_the_grammar_reads(cells):
    rows = [["x", cell] for cell in cells]
    column = NumberColumn(assemble("f", ["id", "v"], [(rows, range(len(rows)))], ","), "v", ".")
    try:
        expected = [parse_number(cell) for cell in cells]
    except ValueError:
        with pytest.raises(InputError):
            column.vector()
    else:
        assert column.values() == list(column.vector().values()) == expected
