"""Plots of exactmm's results. They need Matplotlib, which the ``notebooks`` extra installs.

Each function draws on ``ax``, or on a new figure, and returns the axes. The numbers are rounded
to floating point for drawing; nothing is decided here.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from exactmm.errors import InputError
from exactmm.sampling.rationals import expression

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from exactmm.minimax.risk import MinimaxRisk
    from exactmm.sampling.allocation import Allocation
    from exactmm.sampling.bessel import Projection
    from exactmm.sampling.risk import Risk
    from exactmm.sampling.walsh import WalshExpansion

__all__ = [
    "allocation_path",
    "bessel_gaps",
    "minimax_costs",
    "risk_along",
    "risk_surface",
    "spectra",
    "water_filling",
]

# Okabe and Ito's colours, which stay distinct under colour blindness.
_BLUE, _ORANGE, _GREEN, _GREY = "#0072B2", "#E69F00", "#009E73", "#555555"
_COLOURS = (_BLUE, _ORANGE, _GREEN, "#CC79A7", "#56B4E9", "#D55E00")
_DASHES = ("-", "--", "-.", ":")
_HATCHES = ("", "//", "..", "xx")
_STEPS = 40
_MOST_LEGEND_ENTRIES = 10


def risk_surface(result: Risk, *, top: object = None, ax: Axes | None = None) -> Axes:
    """The risk over the box of two units, with its value at each corner.

    ``top`` ends the colour scale, so that several plots can share one.
    """
    bounds = result.bounds
    if len(bounds) != 2 or 0 in bounds.radii:
        raise InputError("a surface needs two uncertain units; risk_along takes any number")
    first, second = (_between(a, b) for a, b in zip(bounds.lower, bounds.upper, strict=True))
    values = np.array([_floats(result.at([x, y]) for x in first) for y in second])
    highest = max(_floats([values.max() if top is None else top])[0], values.max()) or 1
    ax = _axes(ax)
    xs, ys = _floats(first), _floats(second)
    levels = _pyplot().MaxNLocator(10).tick_values(0, highest)
    filled = ax.contourf(xs, ys, values, levels=levels, cmap="Blues")
    ax.contour(xs, ys, values, levels=levels[1:], colors=_GREY, linewidths=0.4)
    ax.figure.colorbar(filled, ax=ax, label="risk")
    for row, column in ((0, 0), (0, -1), (-1, 0), (-1, -1)):
        ax.annotate(
            f"{values[row, column]:.4g}",
            (xs[column], ys[row]),
            xytext=(-6 if column else 6, -6 if row else 6),
            textcoords="offset points",
            horizontalalignment="right" if column else "left",
            verticalalignment="top" if row else "bottom",
            bbox={"facecolor": "white", "edgecolor": _GREY, "boxstyle": "round"},
        )
    ax.set(xlabel="$y_1$", ylabel="$y_2$")
    return ax


def risk_along(
    results: Mapping[str, Risk],
    start: Sequence[object],
    end: Sequence[object],
    *,
    ax: Axes | None = None,
) -> Axes:
    """Each labelled risk on the segment from the outcomes ``start`` to the outcomes ``end``."""
    if len(start) != len(end):
        raise InputError("start and end need one outcome for each unit")
    points = list(zip(*map(_between, start, end), strict=True))
    ax = _axes(ax)
    for (label, result), style in zip(results.items(), _line_styles(), strict=False):
        values = _floats(map(result.at, points))
        ax.plot(np.linspace(0, 1, len(points)), values, label=label, **style)
    marks = [_floats(points[k]) for k in (0, _STEPS // 2, _STEPS)]
    ax.set_xticks([0, 0.5, 1], [f"({', '.join(f'{y:.4g}' for y in mark)})" for mark in marks])
    ax.set(xlabel="outcomes $y$", ylabel="risk", ylim=(0, None))
    return _with_legend(ax)


def bessel_gaps(projections: Mapping[str, Projection], *, ax: Axes | None = None) -> Axes:
    """Each labelled estimator's mean risk on the vertices: its projection's part, and the gap."""
    gaps = _floats(projection.gap for projection in projections.values())
    means = _floats(projection.bayes_risk for projection in projections.values())
    ax = _axes(ax)
    labels = list(projections)
    ax.barh(labels, means - gaps, color=_BLUE, label="projection")
    bars = ax.barh(labels, gaps, left=means - gaps, color=_ORANGE, hatch="//", label="gap")
    ax.bar_label(bars, [f"{mean:.4g}" for mean in means], padding=3)
    ax.invert_yaxis()
    ax.set(xlabel="mean risk on the vertices", xlim=(0, 1.1 * means.max(initial=0) or 1))
    return _with_legend(ax)


def spectra(expansions: Mapping[str, WalshExpansion], *, ax: Axes | None = None) -> Axes:
    """The coefficients of each labelled expansion, on all pairs and wherever one is not 0."""
    count = max((len(expansion.signs) for expansion in expansions.values()), default=0)
    used = {subset for expansion in expansions.values() for subset in expansion.coefficients}
    pairs = combinations(range(1, count + 1), 2)
    subsets = sorted({(), *pairs, *used}, key=lambda subset: (len(subset), subset))
    ax = _axes(ax)
    places, width = np.arange(len(subsets)), 0.8 / max(len(expansions), 1)
    styles = zip(cycle(_COLOURS), cycle(_HATCHES))
    for k, ((label, expansion), style) in enumerate(zip(expansions.items(), styles, strict=False)):
        heights = _floats(expansion[subset] for subset in subsets)
        centres = places - 0.4 + (k + 0.5) * width
        bars = ax.bar(centres, heights, width, label=label, color=style[0], hatch=style[1])
        texts = [f"{height:.3g}".replace("-", "−") for height in heights]
        ax.bar_label(bars, texts, padding=2, fontsize="small")
    ax.axhline(0, color=_GREY, linewidth=0.8)
    ax.set_xticks(places, ["{" + ", ".join(map(str, a)) + "}" if a else "∅" for a in subsets])
    ax.set(xlabel="set of signs $A$", ylabel="Walsh coefficient $c_A$")
    ax.margins(y=0.1)
    return _with_legend(ax)


def water_filling(allocation: Allocation, *, ax: Axes | None = None) -> Axes:
    """Each unit's probability, and the part of c·r_i that the cap at 1 cuts off."""
    pi, wanted = _floats(allocation.pi), _floats(allocation.c * r for r in allocation.bounds.radii)
    units = np.arange(1, len(pi) + 1)
    ax = _axes(ax)
    ax.bar(units, pi, color=_BLUE, label=r"$\pi_i^*$")
    if (over := wanted > 1).any():
        cut = wanted[over] - 1
        ax.bar(units[over], cut, bottom=1, fill=False, hatch="//", label=r"$c\,r_i$ above 1")
    ax.axhline(1, color=_GREY, linewidth=0.8)
    ax.locator_params(axis="x", integer=True)
    ax.set(xlabel="unit $i$", ylabel="inclusion probability", ylim=(0, 1.05 * max(*wanted, 1)))
    return _with_legend(ax)


def allocation_path(allocations: Iterable[Allocation], *, ax: Axes | None = None) -> Axes:
    """Each unit's probability against the expected sample size."""
    path = list(allocations)
    sizes, rows = _floats(each.n for each in path), np.array([_floats(each.pi) for each in path])
    ax = _axes(ax)
    for (unit, pi), style in zip(enumerate(rows.T, 1), _line_styles(), strict=False):
        ax.plot(sizes, pi, label=f"unit {unit}", **style)
    ax.set(xlabel="expected sample size $n$", ylabel=r"inclusion probability $\pi_i^*$")
    return _with_legend(ax) if len(rows.T) <= _MOST_LEGEND_ENTRIES else ax


def minimax_costs(results: Mapping[str, MinimaxRisk], *, ax: Axes | None = None) -> Axes:
    """For each labelled design: D_π, the minimax risk, and the worst case of T̂."""
    bound = _floats(result.d_pi for result in results.values())
    minimax = _floats(result.upper for result in results.values())
    worst = _floats(result.worst_case for result in results.values())
    ax = _axes(ax)
    labels = list(results)
    ax.hlines(np.arange(len(labels)), bound, worst, color=_GREY, linewidth=0.8)
    ax.plot(bound, labels, "|", color=_GREY, markersize=18, markeredgewidth=2, label=r"$D_\pi$")
    ax.plot(minimax, labels, "o", color=_BLUE, label="minimax risk", zorder=3)
    ax.plot(worst, labels, "D", color=_ORANGE, markersize=9, label=r"worst case of $\hat T$")
    ax.set(xlabel="worst-case risk", ylim=(len(labels) - 0.5, -0.5))
    return _with_legend(ax)


def _pyplot() -> Any:
    try:
        from matplotlib import pyplot
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(
            "exactmm.plots needs Matplotlib; install it with `pip install matplotlib`, or install "
            "exactmm with its `notebooks` extra",
            name=error.name,
        ) from error
    return pyplot


def _axes(ax: Axes | None) -> Axes:
    return ax or _pyplot().subplots(figsize=(6.4, 3.4), layout="constrained")[1]


def _with_legend(ax: Axes) -> Axes:
    """Put the legend above the axes, where it hides nothing."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=5, frameon=False, columnspacing=1)
    return ax


def _line_styles() -> Iterable[dict[str, Any]]:
    pairs = zip(cycle(_COLOURS), cycle(_DASHES))
    return ({"color": colour, "linestyle": dashes} for colour, dashes in pairs)


def _between(start: object, end: object) -> list[Any]:
    """Equally spaced exact points, so that none falls outside the box by rounding."""
    a, b = expression(start, "an outcome"), expression(end, "an outcome")
    return [a + (b - a) * k / _STEPS for k in range(_STEPS + 1)]


def _floats(values: Iterable[Any]) -> np.ndarray[Any, Any]:
    try:
        return np.array([float(value) for value in values])
    except TypeError:
        raise InputError("a plot needs numbers; put numbers in place of the symbols") from None
