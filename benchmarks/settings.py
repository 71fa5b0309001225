"""Formulas of strata, stages, draws and arms, and as many of one stage that are like them."""

import json
from pathlib import Path
from typing import Any

CASES = Path(__file__).parents[2] / "shared" / "cases" / "settings.jsonl"

Formula = dict[str, Any]

_SIMPLE = [
    r"\bar Y = \frac1N\sum_{k\in U} y_k",
    r"\bar X = \frac1N\sum_{k\in U} x_k",
    r"\bar y = \frac1n\sum_{k\in S} y_k",
    r"\bar x = \frac1n\sum_{k\in S} x_k",
    r"S_y^2 = \frac1{N-1}\sum_{k\in U}(y_k-\bar Y)^2",
    r"S_x^2 = \frac1{N-1}\sum_{k\in U}(x_k-\bar X)^2",
    r"C = \frac1{N-1}\sum_{k\in U}(x_k-\bar X)(y_k-\bar Y)",
]
_GENERAL = [
    r"t = \sum_{k\in U} y_k",
    r"\hat t = \sum_{k\in S} y_k/\pi_k",
    r"\hat u = \sum_{k\in S} x_k/\pi_k",
    r"\hat t_d = \sum_{k\in U} x_k + \sum_{k\in S} (y_k-x_k)/\pi_k",
]
_FPC = r"\Big(\frac1n-\frac1N\Big)"
_PAIRS = r"\sum_{k\in U}\sum_{l\in U}\Delta_{kl}"
# As many are true, and as many are inequalities, as among the others.
_ONE_STAGE = [
    ("srs", True, r"E(\bar y - b(\bar x-\bar X)) = \bar Y"),
    ("srs", True, rf"V(\bar y) = {_FPC}S_y^2"),
    ("srs", False, rf"V(\bar y) = {_FPC}\frac{{N-1}}{{N}}S_y^2"),
    ("srs", False, r"E[\bar x\bar y] = \bar X\bar Y"),
    ("srs", True, rf"\operatorname{{Cov}}(\bar x,\bar y) = {_FPC}C"),
    ("srs", True, r"\sum_{k\in U}(y_k-c)^2 = (N-1)S_y^2 + N(\bar Y-c)^2"),
    ("srs", True, r"\frac1N\sum_{k\in U} y_k^2 \ge \Big(\frac1N\sum_{k\in U}\sqrt{y_k^2}\Big)^2"),
    ("srs", True, rf"V(\bar y-b\bar x) = {_FPC}(S_y^2-2bC+b^2S_x^2)"),
    ("srs", False, r"E\left[\frac{\bar y}{\bar x}\right] = \frac{\bar Y}{\bar X}"),
    ("srs", True, r"\sum_{k\in U}\sum_{l\in U}(y_k-y_l)(x_k-x_l) = 2N(N-1)C"),
    ("srs", True, r"E\Big[\frac1{n-1}\sum_{k\in S}(y_k-\bar y)^2\Big] = S_y^2"),
    ("srs", True, r"E\Big[\frac1{n-1}\sum_{k\in S}(x_k-\bar x)(y_k-\bar y)\Big] = C"),
    ("srs", False, rf"V(\bar y-b\bar x) = {_FPC}(S_y^2-bC+b^2S_x^2)"),
    ("srs", True, rf"E[\bar y^2] = \bar Y^2 + {_FPC}S_y^2"),
    ("srs", False, rf"\operatorname{{Cov}}(\bar x,\bar y) = {_FPC}\frac{{C}}{{N}}"),
    ("srs", True, rf"V(\bar y+\bar x) \le 2{_FPC}(S_y^2+S_x^2)"),
    ("srs", False, r"\operatorname{Cov}(\bar y,\bar x-\bar y) = 0"),
    ("srs", True, r"V(N\bar y) = N^2\Big(1-\frac nN\Big)\frac{S_y^2}{n}"),
    ("any", True, r"E(\hat t_d) = t"),
    ("any", True, rf"V(\hat t) = {_PAIRS}\frac{{y_ky_l}}{{\pi_k\pi_l}}"),
    ("any", False, rf"V(\hat t_d) = {_PAIRS}\frac{{y_ky_l-x_kx_l}}{{\pi_k\pi_l}}"),
    ("any", True, rf"\operatorname{{Cov}}(\hat t,\hat u) = {_PAIRS}\frac{{y_kx_l}}{{\pi_k\pi_l}}"),
    ("poisson", True, r"V(\hat t_d) = \sum_{k\in U}\frac{1-\pi_k}{\pi_k}(y_k-x_k)^2"),
    ("bernoulli", True, r"V(\hat t) = \Big(\frac1\pi-1\Big)\sum_{k\in U} y_k^2"),
    ("fixed-size", True, rf"V(\hat t) = -\frac12{_PAIRS}(y_k/\pi_k-y_l/\pi_l)^2"),
]


def folders(folder: Path) -> list[tuple[Path, list[bool]]]:
    """Two folders of one-formula documents, each with the truths of its formulas in order."""
    layered = list(map(json.loads, CASES.read_text(encoding="utf-8").splitlines()))
    plain = [
        {"design": design, "setup": _SIMPLE if design == "srs" else _GENERAL}
        | {"claim": claim, "holds": holds}
        for design, holds, claim in _ONE_STAGE
    ]
    return [_written(folder / "settings", layered), _written(folder / "one-stage", plain)]


def _written(folder: Path, formulas: list[Formula]) -> tuple[Path, list[bool]]:
    folder.mkdir(exist_ok=True)
    for k, formula in enumerate(formulas):
        displays = (rf"\[{each}\]" for each in (*formula["setup"], formula["claim"]))
        text = "\n".join((f"% exactmm: design {formula['design']}", *displays))
        (folder / f"{k:03}.tex").write_text(text, encoding="utf-8")
    return folder, [formula["holds"] for formula in formulas]
