from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactmm.checking.baseline import Baseline, BaselineEntry, Ledger
from exactmm.errors import InputError

# Later releases must open this text as it stands.
FORMAT_1 = r"""exactmm baseline, format 1

file "notes/a b.md"
  section "k1"
    context design srs
    context let f = n/N
  section "k2"
  refuted a = b
  undecided \hat q = 1
  undecided \hat q = 1

file "z.tex"
  wording theorem-1 0f3a

end
"""
TEXT = 'a=\\ "#\0\t\r\n\x1b\x85\u2028\ufeffé𝒮'
NAME = "notes/a b.md"
CONTEXTS = {
    (NAME, "k2"): (),
    (NAME, "k1"): ("design srs", "let f = n/N"),
}


def entries():
    return (
        BaselineEntry("z.tex", "wording", "theorem-1 0f3a"),
        *[BaselineEntry(NAME, "undecided", "\\hat q\n = 1")] * 2,
        BaselineEntry(NAME, "refuted", "a = b"),
    )


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_file_is_sorted_text_with_relative_paths():
    Baseline(entries(), CONTEXTS).write("base", [])
    assert Path("base").read_text() == FORMAT_1


@pytest.mark.parametrize("text", [FORMAT_1, "\ufeff# Ours\r\n" + FORMAT_1.replace("\n", " \r\n")])
def test_format_1_opens(text):
    Path("base").write_bytes(text.encode())
    baseline = Baseline.read("base")
    assert baseline.entries == entries()[::-1]
    assert {section: baseline.contexts.get(section) for section in CONTEXTS} == CONTEXTS


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "starts with"),
        (FORMAT_1.replace("format 1", "format 2"), 1, "upgrade"),
        (FORMAT_1.replace("  refuted", "<<<<<<< HEAD\n  refuted"), 8, "<<<<<<< HEAD"),
        (FORMAT_1.replace('file "notes/a b.md"', ""), 4, "k1"),
        (FORMAT_1.replace("k2", "k1"), 7, "k1"),
        (FORMAT_1.replace('"k2"', '"k2'), 7, "k2"),
        (FORMAT_1.replace("refuted", "proved"), 8, "proved"),
        (FORMAT_1.replace("z.tex", r"\u0000"), 12, "file"),
        (FORMAT_1[: FORMAT_1.index("= 1")], 9, "cut short"),
    ],
)
def test_a_damaged_baseline_is_refused_at_its_line(text, line, cause):
    Path("base").write_text(text)
    with pytest.raises(InputError, match=f"^base:{line}: .*{cause}"):
        Baseline.read("base")


@pytest.mark.parametrize("space", ["\u00a0", "\u202f", "\t"])
def test_a_section_is_found_whatever_spaces_it_was_saved_with(space):
    text = FORMAT_1.replace('"k1"', f'"Two{space}stages"').replace("design ", f"design{space}")
    Path("base").write_text(text, encoding="utf-8")
    assert Baseline.read("base").contexts.get((NAME, "Two stages")) == CONTEXTS[NAME, "k1"]


def test_an_entry_accepts_one_occurrence_that_is_no_worse():
    ledger = Ledger(Baseline(entries()))
    assert not ledger.accepts(BaselineEntry(NAME, "refuted", r"\hat q=1"))
    assert not ledger.accepts(BaselineEntry("z.tex", "undecided", r"\hat q=1"))
    found = BaselineEntry(f"./{NAME}", "unreadable", r"\hat q=1")
    assert [ledger.accepts(found) for _ in range(3)] == [True, True, False]
    assert ledger.accepts(BaselineEntry(NAME, "undecided", "a=b"))


def test_entries_are_unneeded_only_in_files_that_were_checked_or_are_gone():
    Path("z.tex").touch()
    ledger = Ledger(Baseline(entries()))
    assert ledger.unneeded([]) == list(entries()[1:])
    assert ledger.unneeded(["z.tex"]) == list(entries())


def test_writing_keeps_the_other_files_that_still_exist():
    Path("z.tex").touch()
    Path("base").write_text(FORMAT_1)
    new = BaselineEntry("y.tex", "refuted", "1=2")
    Baseline((new,)).write("base", ["y.tex"])
    assert Baseline.read("base") == Baseline((new, entries()[0]))
    Baseline().write("base", ["z.tex"])
    assert Baseline.read("base") == Baseline()


def test_no_other_file_is_replaced():
    Path("notes.tex").write_text("Mine")
    with pytest.raises(InputError, match="not a baseline"):
        Baseline().write("notes.tex", [])
    assert Path("notes.tex").read_text() == "Mine"


def test_any_name_and_text_survive():
    @given(st.text('a "#\n\té\u2028', min_size=1), st.text(TEXT, min_size=1).filter(str.strip))
    def survives(name, text):
        entry = BaselineEntry(name, "undecided", text)
        Baseline((entry,), {(name, name): (text,)}).write("base", [])
        read = Baseline.read("base")
        assert (read.entries, [key for _, key in read.contexts]) == ((entry,), [name])

    survives()
