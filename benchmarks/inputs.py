"""Seeded inputs of any size."""

from pathlib import Path
from random import Random

_FORMULAS = (
    r"E\left[\sum_{i\in S} \frac{y_i + K}{\pi_i}\right] = \sum_i y_i + KN",
    r"V\left(\sum_{i\in S} \frac{K y_i}{\pi_i}\right)"
    r" = K^2 \sum_{i,j} \frac{\Delta_{ij}}{\pi_i\pi_j} y_i y_j",
    r"E[(|S| + K)^2] = \sum_{i,j} \pi_{ij} + 2\cdot K \sum_i \pi_i + K^2",
    r"\sum_i \frac{(y_i - K)^2}{\pi_i} \ge \sum_i (y_i - K)^2",
    r"\operatorname{Cov}(K I_i, I_j + K) = K(\pi_{ij} - \pi_i\pi_j)",
)
_LECTURES = (
    (
        "Simple random sampling",
        r"E(K\bar y) = K\bar Y",
        r"V(K\bar y) = K^2 (1-f) \frac{S^2}{n}",
        r"E(K s^2) = K S^2",
    ),
    (
        "Stratified sampling",
        r"E(K\bar y_{st}) = K\sum_{h=1}^H W_h \bar Y_h",
        r"V(K\bar y_{st}) = K^2 \sum_{h=1}^H W_h^2 (1-f_h) \frac{S_h^2}{n_h}",
        r"E(K s_h^2) = K S_h^2",
    ),
    (
        "Unequal probabilities",
        r"E(K\hat t_\pi) = Kt",
        r"V(K\hat t_\pi) = K^2 \sum_{k,l} \Delta_{kl} \check y_k \check y_l",
        r"E(K\hat N) = KN",
    ),
)


def skewed_frame(folder: Path, rows: int) -> Path:
    """Log-normal widths with two decimals, so that some units are certain."""
    random, path = Random(0), folder / f"frame-{rows}.csv"
    with path.open("w") as file:
        file.write("id,lower,upper\n")
        file.writelines(f"{k},0,{1 + random.lognormvariate(4, 1.5):.2f}\n" for k in range(rows))
    return path


def surveyed_frame(folder: Path, rows: int) -> Path:
    """Bounds, probabilities and outcomes at a float's full precision, with a tenth sampled."""
    random, path = Random(0), folder / f"surveyed-{rows}.csv"
    with path.open("w") as file:
        file.write("id,lower,upper,pi,sampled,y\n")
        for k in range(rows):
            lower, pi = random.random(), random.uniform(0.01, 0.2)
            upper = lower + random.lognormvariate(4, 1.5)
            outcome = f"1,{random.uniform(lower, upper)}" if random.random() < pi else "0,"
            file.write(f"{k},{lower},{upper},{pi},{outcome}\n")
    return path


def ladder_frame(folder: Path, units: int) -> Path:
    """Radii 1, 2, and so on."""
    path = folder / f"ladder-{units}.csv"
    path.write_text("id,lower,upper\n" + "".join(f"{k},{-k},{k}\n" for k in range(1, units + 1)))
    return path


def course(folder: Path, sections: int) -> Path:
    """Sections that name their design in the heading and define none of their symbols."""
    path = folder / f"course-{sections}.md"
    with path.open("w") as file:
        for k in range(sections):
            title, *formulas = _LECTURES[k % len(_LECTURES)]
            file.write(f"# {title}, part {k + 1}\n\n")
            file.writelines(f"$$ {each.replace('K', str(k + 2))} $$\n\n" for each in formulas)
    return path


def document(folder: Path, formulas: int) -> Path:
    """True identities and inequalities of five kinds, no two of them the same."""
    path = folder / f"notes-{formulas}.md"
    texts = (_FORMULAS[k % len(_FORMULAS)].replace("K", f"({k + 2})") for k in range(formulas))
    path.write_text("".join(f"$$ {text} $$\n\n" for text in texts))
    return path
