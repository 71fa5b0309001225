"""The named designs. Each is a class of selections of units, and of elements within each unit."""

import re
from dataclasses import dataclass, replace
from enum import StrEnum

from exactmm.errors import InputError


class DesignClass(StrEnum):
    """A way to select members of one sort. Every member has a positive chance.

    `SRS` draws n different members, in an order that is uniform too. The two classes with
    replacement make n independent draws, and select the members that are hit. `ONE` selects one
    member, uniformly.
    """

    ANY = "any"
    FIXED_SIZE = "fixed-size"
    SRS = "srs"
    POISSON = "poisson"
    BERNOULLI = "bernoulli"
    PAIRWISE_INDEPENDENT = "pairwise-independent"
    REPLACEMENT = "replacement"
    SRS_REPLACEMENT = "srs-replacement"
    ALL = "all"
    ONE = "one"


WITHOUT_REPLACEMENT = tuple(DesignClass)[:6]
WITH_REPLACEMENT = (DesignClass.REPLACEMENT, DesignClass.SRS_REPLACEMENT)


@dataclass(frozen=True)
class Layout:
    """What lies within the units, and how it is selected: independently in each unit.

    ``name`` chooses the words of a report, and has no bearing on what is true. With
    ``equal_sizes`` all groups have as many elements, and with ``equal_samples`` all select as many.
    """

    name: str = ""
    within: DesignClass | None = None
    equal_sizes: bool = False
    equal_samples: bool = False


FLAT = Layout()

SETTINGS: dict[str, tuple[DesignClass, Layout]] = {
    **{str(each): (each, FLAT) for each in (*WITHOUT_REPLACEMENT, *WITH_REPLACEMENT)},
    "stratified": (DesignClass.ALL, Layout("stratified", DesignClass.SRS)),
    "cluster": (DesignClass.SRS, Layout("cluster", DesignClass.ALL)),
    "two-stage": (DesignClass.SRS, Layout("two-stage", DesignClass.SRS)),
    "systematic": (DesignClass.ONE, Layout("systematic", DesignClass.ALL, equal_sizes=True)),
    "two-arm": (DesignClass.SRS, Layout("two-arm")),
}
_FIXED = (None, DesignClass.ALL, DesignClass.ONE)


def setting(text: str) -> tuple[DesignClass, Layout]:
    """A design by its name. Classes in brackets replace its own, outermost first.

    >>> spelled(*setting("Two-Stage (any, srs)"))
    'two-stage(any, srs)'
    """
    words = (re.sub(r"[_\s]+", "-", x.strip().lower()) for x in re.split(r"[(),]", text))
    name, *chosen = [word for word in words if word] or [""]
    if name not in SETTINGS:
        raise InputError(f"“{text[:40]}” is not a class of designs; they are {', '.join(SETTINGS)}")
    design, layout = SETTINGS[name]
    levels = [design, layout.within]
    free = [k for k, level in enumerate(levels) if layout.name and level not in _FIXED]
    classes = (*WITHOUT_REPLACEMENT, *WITH_REPLACEMENT)
    if len(chosen) > len(free):
        raise InputError(f"{name} takes {('no class', 'one class', 'two classes')[len(free)]}")
    for level, word in zip(free, chosen, strict=False):
        if word not in classes:
            raise InputError(f"“{word[:40]}” cannot stand in brackets; use {', '.join(classes)}")
        levels[level] = DesignClass(word)
    return levels[0] or design, replace(layout, within=levels[1])


def spelled(design: DesignClass, layout: Layout) -> str:
    """The text that `setting` reads as this design."""
    if not layout.name:
        return str(design)
    usual, its = SETTINGS[layout.name]
    if (design, layout.within) == (usual, its.within):
        return layout.name
    return f"{layout.name}({', '.join(str(x) for x in (design, layout.within) if x not in _FIXED)})"
