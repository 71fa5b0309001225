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


def document(folder: Path, formulas: int) -> Path:
    """True identities and inequalities of five kinds, no two of them the same."""
    path = folder / f"notes-{formulas}.md"
    texts = (_FORMULAS[k % len(_FORMULAS)].replace("K", f"({k + 2})") for k in range(formulas))
    path.write_text("".join(f"$$ {text} $$\n\n" for text in texts))
    return path
