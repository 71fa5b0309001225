import sys
from fractions import Fraction

import pytest
from sympy import Symbol

from exactmm import (
    Bounds,
    Design,
    Estimator,
    InputError,
    allocate,
    bessel,
    minimax_risk,
    plots,
    risk,
    walsh,
)

pyplot = pytest.importorskip("matplotlib.pyplot", reason="the notebooks extra is not installed")
pyplot.switch_backend("agg")

ONE_OF_TWO = Design.srs(2, 1)
BOUNDS = Bounds([0, 2], [2, 6])


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def test_a_surface_is_labelled_with_the_risk_at_each_corner():
    ax = plots.risk_surface(risk(ONE_OF_TWO, BOUNDS))
    corners = {tuple(label.xy): label.get_text() for label in ax.texts}
    assert corners == {(0, 2): "1", (2, 2): "9", (0, 6): "9", (2, 6): "1"}


def test_a_surface_of_no_risk_can_be_drawn():
    ax = plots.risk_surface(risk(Design.srs(2, 2), BOUNDS))
    assert {label.get_text() for label in ax.texts} == {"0"}


def test_the_risk_along_a_segment():
    _, given = pyplot.subplots()
    ax = plots.risk_along({"fixed size": risk(ONE_OF_TWO, BOUNDS)}, [0, 6], [2, 2], ax=given)
    assert ax is given
    steps, values = ax.lines[0].get_data()
    assert values == pytest.approx(9 * (2 * steps - 1) ** 2)


def test_bessel_gaps_stack_on_the_bound():
    plain = Estimator(lambda sample, y: 2 * sum(y.values()))
    ax = plots.bessel_gaps({"plain": bessel(ONE_OF_TWO, BOUNDS, plain)})
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == [(0, 5), (5, 9)]


def test_a_spectrum_shows_every_pair_and_every_term():
    ax = plots.spectra({"max": walsh(max, 2)})
    assert [label.get_text() for label in ax.get_xticklabels()] == ["∅", "{1}", "{2}", "{1, 2}"]
    assert [bar.get_height() for bar in ax.patches] == [0.5, 0.5, 0.5, -0.5]


def test_water_filling_shows_what_the_cap_cuts_off():
    ax = plots.water_filling(allocate(Bounds.from_radii([1, 3, 10]), 2))
    assert [bar.get_height() for bar in ax.patches] == [0.25, 0.75, 1, 1.5]


def test_the_allocation_path_has_a_line_for_each_unit():
    sizes = [Fraction(1, 2), Fraction(3, 2)]
    ax = plots.allocation_path(allocate(Bounds.from_radii([1, 3]), n) for n in sizes)
    assert [list(line.get_ydata()) for line in ax.lines] == [[0.125, 0.5], [0.375, 1]]


def test_minimax_costs():
    result = minimax_risk(Design.srs(4, 2), Bounds.from_radii([1, 1, 1, 10]))
    ax = plots.minimax_costs({"srs": result})
    assert [line.get_xdata()[0] for line in ax.lines] == [103, 105, 121]


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(InputError, match="two uncertain units"):
        plots.risk_surface(risk(Design.srs(3, 2), Bounds.from_radii([1, 2, 3])))
    with pytest.raises(InputError, match="needs numbers"):
        plots.spectra({"symbolic": walsh(lambda sign: Symbol("k") * sign, 1)})


def test_without_matplotlib_the_message_names_the_cure(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ModuleNotFoundError, match="pip install matplotlib"):
        plots.spectra({"max": walsh(max, 2)})
