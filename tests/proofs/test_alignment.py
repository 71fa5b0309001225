from random import Random

from benchmarks.planting import mutants, rewrites
from exactmm.proofs.alignment import align
from proofs_check.paper import PAPER

DISPLAYS = [line.latex for line in PAPER.displayed]
IN_ORDER = list(range(len(DISPLAYS)))


def test_edited_formulas_keep_their_places():
    random = Random(0)
    for _ in range(3):
        edits = ([each, *rewrites(each), *(x for _, x in mutants(each))] for each in DISPLAYS)
        assert align([random.choice(options) for options in edits], DISPLAYS) == IN_ORDER


def test_an_added_formula_matches_nothing_and_moves_nothing():
    typed = [*DISPLAYS[:20], r"\int_0^1 x^2\,dx = \frac13", *DISPLAYS[20:]]
    assert align(typed, DISPLAYS) == [*IN_ORDER[:20], None, *IN_ORDER[20:]]


def test_a_formula_that_resembles_a_distant_step_is_not_taken_for_it():
    typed = [*DISPLAYS, DISPLAYS[4].replace(r"\ge", "=")]
    assert align(typed, DISPLAYS) == [*IN_ORDER, None]


def test_a_formula_rewritten_past_recognition_keeps_its_place():
    assert align([*DISPLAYS[:20], "x = 1", *DISPLAYS[21:]], DISPLAYS) == IN_ORDER


def test_each_half_of_a_split_formula_is_matched():
    k = next(k for k, line in enumerate(PAPER.displayed) if line.name == "inner products")
    typed = [*DISPLAYS[:k], *DISPLAYS[k].split(r",\quad", 1), *DISPLAYS[k + 1 :]]
    assert align(typed, DISPLAYS) == sorted([*IN_ORDER, k])


def test_a_deleted_formula_moves_nothing():
    assert align(DISPLAYS[:20] + DISPLAYS[21:], DISPLAYS) == IN_ORDER[:20] + IN_ORDER[21:]


def test_a_proof_that_has_moved_is_found():
    start = next(k for k, line in enumerate(PAPER.displayed) if line.name == "midpoint")
    order = [*IN_ORDER[:14], *IN_ORDER[start:], *IN_ORDER[14:start]]
    assert align([DISPLAYS[k] for k in order], DISPLAYS) == order
