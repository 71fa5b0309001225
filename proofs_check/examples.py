"""One example for each proof, with two units and numbers that can be checked by hand."""

from exactmm.proofs.examples import SmallPopulation
from proofs_check.setting import setting

_BOUNDS = "Unit 1 lies between 1 and 3, and unit 2 between 1 and 5."
_BOX = {"m": [2, 3], "r": [1, 2], "y": [3, 2]}
_ONE_OF_TWO: dict[tuple[int, ...], str] = {(1,): "1/2", (2,): "1/2"}
_TWO_COINS = dict.fromkeys([(), (1,), (2,), (1, 2)], "1/4")
_PLAIN = r"\sum_{i\in S} y_i/\pi_i"

EXAMPLES = {
    "theorem-1": SmallPopulation(
        f"{_BOUNDS} A coin picks one of them. For δ we take the plain Horvitz–Thompson estimator, "
        "the usual first choice. It is unbiased but ignores the bounds, so it has something left "
        "over when it is projected on the signs that it sees.",
        size=2,
        design=_ONE_OF_TWO,
        values=_BOX,
        estimator=_PLAIN,
        context=setting.context,
    ),
    "theorem-2": SmallPopulation(
        f"{_BOUNDS} Each is sampled by a coin of its own. For δ we take the midpoint-differenced "
        "estimator: the proof supposes that δ attains the bound, and shows that on the vertices no "
        "other estimator does.",
        size=2,
        design=_TWO_COINS,
        values=_BOX,
        estimator=r"\widehat T(y_S)",
        context=setting.context,
    ),
    "theorem-3": SmallPopulation(
        "Unit 1 lies between 1 and 3, and unit 2 between 0 and 8. The budget is a unit and a half. "
        "The best design always takes the wider unit, and tosses a coin for the other; its rival "
        "gives both the same chance. For δ we take the plain Horvitz–Thompson estimator, to see "
        "what ignoring the bounds costs even under the best design.",
        size=2,
        design={(2,): "1/2", (1, 2): "1/2"},
        values={
            "m": [2, 4],
            "r": [1, 4],
            "y": [3, 2],
            "n": "3/2",
            r"\pi": ["3/4", "3/4"],
            "c": "1/2",
            "d": "1/2",
            "u": "1/4",
            "v": "1/2",
            "K": 1,
            "x": 1,
            "a": "1/2",
        },
        estimator=_PLAIN,
        context=setting.context,
    ),
    "proposition-4": SmallPopulation(
        f"{_BOUNDS} A coin picks one of them. For δ we take the plain Horvitz–Thompson estimator, "
        "which is exact where both outcomes are 3, and so beats T̂ there. It must then lose "
        "somewhere else, and the lines that suppose otherwise fail.",
        size=2,
        design=_ONE_OF_TWO,
        values=_BOX | {"z": [1, 0]},
        estimator=_PLAIN,
        context=setting.context,
    ),
    "proposition-5": SmallPopulation(
        f"{_BOUNDS} A coin picks one of them. Each outcome is doubled, and the first is then "
        "raised by 1.",
        size=2,
        design=_ONE_OF_TWO,
        values=_BOX | {r"\lambda": 2, "c": [1, 0]},
    ),
    "proposition-6": SmallPopulation(
        f"{_BOUNDS} Each is sampled by a coin of its own. Where a line speaks of any unbiased δ, "
        "we take the plain Horvitz–Thompson estimator, to see how much worse than T̂ it is.",
        size=2,
        design=_TWO_COINS,
        values=_BOX,
        estimator=_PLAIN,
        context=setting.context,
    ),
    "reduction": SmallPopulation(
        "Two equally likely samples, at the middle of an edge; then two vertices and two "
        "observations, of which the first vertex can give only one.",
        size=2,
        design=_ONE_OF_TWO,
        values={
            "q": ["1/2", "1/2"],
            "u": [1, -1],
            "v": [-2, 2],
            r"\theta": "1/2",
            "t": 4,
            r"\mu": ["1/2", "1/2"],
            r"\nu": [0, 1],
            "d": [1, 3],
            "F": [1, 2],
            "w": [["1", "0"], ["1/2", "1/2"]],
        },
    ),
}
