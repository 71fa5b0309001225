"""The formulas of the paper's running text that are no line of a proof, and how to read them.

`outline.txt` says where each one stands. They are checked only when a manuscript is audited. For a
new edition, put `Manuscript.read(path, PAPER).outline()` in that file, and give each `?` a line.
"""

from collections.abc import Mapping
from importlib.resources import files

from exactmm.proofs.edition import Edition, Mention
from exactmm.proofs.proof import Line, Proof
from exactmm.proofs.rules import PositiveMass, Vanishing
from proofs_check import proposition_4, theorem_1, theorem_2, theorem_3
from proofs_check.setting import (
    in_box,
    ordered_bounds,
    pairwise_independent,
    positive_inclusion,
    setting,
    unbiased,
)
from proofs_check.theorem_3 import level, optimum

text = Proof("text", "The running text", "", setting.context)
_MENTIONS: dict[str, Mention] = {}
_LINES = {line.id: line for proof in (setting, theorem_1.proof) for line in proof.lines}


def mention(name: str, line: Line, frame: str = "#", glosses: Mapping[str, str] = {}) -> None:
    _MENTIONS[f"text/{name}"] = Mention(line, frame, glosses)


def condition(name: str, latex: str, known: str = "", case: bool = False) -> None:
    """What is typed must be equivalent to it, given only what is ``known``."""
    line = text.suppose(name, latex, why="The words suppose it.")
    _MENTIONS[line.id] = Mention(line, known=known, case=case)


def claim(name: str, latex: str, *using: Line, given: str = "") -> None:
    line = text.step(name, latex, using=using, given=given, why="The words claim it.")
    _MENTIONS[line.id] = Mention(line)


def definition(name: str, latex: str) -> None:
    line = text.define(name, noting=latex)
    _MENTIONS[line.id] = Mention(line)


# The setting
mention("total", _LINES["setting/total"], "T(y) = #")
mention("estimator", _LINES["setting/midpoint-differenced-estimator"], r"\widehat T(y_S) = #")
mention("distinct-units", pairwise_independent, r"#< \text{ for } #")
definition("midpoint", r"m_i = (a_i + b_i)/2")
definition("inclusion probability", r"\pi_i = \Pr(i \in S)")
definition("indicator", r"I_i = \mathbf 1(i \in S)")
# The engines take π_i > 0 and p(s) > 0 for granted, so here each is just a number.
with text.reading(setting.context.arbitrary(r"\pi_i").arbitrary("q")):
    condition("positive inclusion", r"\pi_i > 0", known=r"0 \le \pi_i \le 1")
    _possible = text.suppose("possible sample", "q > 0", why="The words suppose it.")
    _MENTIONS[_possible.id] = Mention(_possible, glosses={"p(s)": "q"}, known=r"0 \le q \le 1")

# The abstract's c is half of Theorem 3's.
with text.reading(theorem_3.proof.context.let(r"\pi_i^* = \min(1, c(b_i - a_i))")):
    definition("water-filling by widths", r"\pi_i^* = \min(1, c(b_i - a_i))")
    condition("widths fill the budget", r"\sum_{i=1}^N \pi_i^* = n")

# Theorems 1 and 2
text.context = theorem_2.PROJECTED
mention("distinct-signs", theorem_1.orthogonal, r"#> \text{ for } #")
_MENTIONS["text/finite-risk"] = Mention(_LINES["theorem-1/bayes-risk"], remark=True)
mention(
    "unsampled",
    text.define("unsampled", noting=r"\mathbf 1(i \notin S) = 1 - I_i"),
    r"\mathbf 1(#) = 1 - I_i",
)
definition("signs", r"\varepsilon_i \in \{-1, 1\}")
claim("centred sign", r"E[\varepsilon_i] = 0")
claim("Bayes risk at least the bound", r"\bar R(\delta,p) \ge D_\pi", theorem_1.bayes_bound)
_projected = text.step(
    "its own projection",
    "D = P_VD",
    using=[theorem_2.no_residual],
    by=Vanishing(),
    why="The residual has no mean square.",
)
mention("its-own-projection", _projected)

# Theorem 3
text.context = _tangents = theorem_3.proof.context.arbitrary("a").arbitrary("x")
condition("census", "n = N")
condition("positive level", "c > 0")
condition("room left", "H(c) < N", known="c > 0")
condition("below the cap", r"\pi_i^* < 1", known="c > 0", case=True)
condition("at the cap", r"\pi_i^* = 1", known="c > 0", case=True)
claim("value below the cap", r"\pi_i^* = cr_i", level.positive, given=r"\pi_i^* < 1")
claim("level at the cap", r"cr_i \ge 1", level.positive, given=r"\pi_i^* = 1")
_census = text.step(
    "limit", "H(K) = N", using=[level.covering], why="From such a level K on, H is constant."
)
mention("limit", _census, glosses={r"\lim_{c\to\infty} H(c)": "H(K)"})
mention("curve", text.define("curve", r"g_i = r_i^2/x"), glosses={r"x \mapsto": "g_i ="})
with text.reading(optimum.feasible.context):
    condition("at most one", r"\pi_i \le 1", known=r"\pi_i > 0")
    condition("at the probability", r"x = \pi_i")
    condition("tangent at the optimum", r"a = \pi_i^*", known="c > 0")
    condition("tangent at one", "a = 1")

# Proposition 4. Its point y⁰ is m + z.
text.context = proposition_4.proof.context
_POINT = {"y^0": "(m + z)"}
mention("point", proposition_4.point, glosses=_POINT)
_MASS = r"E[\mathbf 1(\sum_{i=1}^N (Y_i - m_i - z_i)^2 = 0)]"
_mass = text.step(
    "positive mass",
    f"{_MASS} > 0",
    by=PositiveMass({r"\varepsilon": "1", r"\eta": "-1"}),
    why="At these signs the prior falls on the point.",
)
mention("positive-mass", _mass, glosses={r"\mu(\{y^0\})": _MASS})
claim("centred deviation", "E[Z_i] = 0")

EDITION = Edition(
    files(__package__).joinpath("outline.txt").read_text("utf-8"),
    mentions=_MENTIONS,
    contexts={
        "setting": setting.context.arbitrary("n"),
        "theorem-2": theorem_2.PROJECTED,
        "theorem-3": _tangents,
        "proposition-4": proposition_4.proof.context.let("y_i = Y_i"),
    },
    # Ours is symmetric. This prior is skewed, and meets the paper's conditions too.
    variants={
        "proposition-4": [
            r"Y_i = m_i + z_i (\varepsilon_i + \eta_i + \varepsilon_i\eta_i)/3"
            r" + r_i (\varepsilon_i - \eta_i)/4",
            r"\sigma_i^2 = z_i^2/3 + r_i^2/8",
        ]
    },
    own_letters={
        "abstract": ["c"],
        "theorem-3": ["a", "c", r"\lambda", "V"],
        "proposition-4": ["D", "F", "U"],
        "proposition-5": ["c", r"\lambda"],
    },
    labels=[r"\pi"],
    granted={"": [ordered_bounds, positive_inclusion], "y": [in_box], r"\delta": [unbiased]},
)
