"""The words and letters that each setting has for its groups and their sizes."""

from exactmm.finite import Instance
from exactmm.logic import terms as t
from exactmm.logic.settings import WITH_REPLACEMENT, Layout
from exactmm.reading import show

_GROUPS = {
    "stratified": ("stratum", "strata"),
    "cluster": ("cluster", "clusters"),
    "two-stage": ("cluster", "clusters"),
}
# The number of groups, the number sampled, a group's size, and its sample size.
_LETTERS = {
    "stratified": ("H", "H", "N", "n"),
    "systematic": ("a", "1", "n", "n"),
    "two-arm": ("N", "N_1", "M", "m"),
}


def group_words(layout: Layout) -> tuple[str, str]:
    """For one group, and for several."""
    return _GROUPS.get(layout.name, ("group", "groups"))


def sizes_up_to(case: Instance, extent: int) -> str:
    """The worlds of this one's setting in which no sort has more than so many members in all."""
    structure, parts = case.structure, []
    if structure.layout.within:
        units = "units in any number of " if case.groups else ""
        parts.append(f"up to {extent} {units}{group_words(structure.layout)[1]}")
    elif structure.has_units:
        parts.append(f"N ≤ {extent}")
    if structure.design in WITH_REPLACEMENT or structure.within in WITH_REPLACEMENT:
        parts.append(f"up to {extent} draws")
    for name, nested in dict.fromkeys((name, bool(group)) for name, group in case.bounds):
        parts.append(f"{'Σ' * nested}{show(t.Symbol(name))} ≤ {extent}")
    return " and ".join(parts)


def shown(node: t.Node, layout: Layout) -> str:
    """
    >>> size = t.Size("element", ("h",))
    >>> shown(size / t.Sum(t.unit("h"), t.TRUE, size), Layout("stratified"))
    'N_h/N'
    """
    letters = _LETTERS.get(layout.name)
    return show(_lettered(node, *letters) if letters else node)


def _lettered(node: t.Node, groups: str, sampled: str, size: str, sample_size: str) -> t.Node:
    match node:
        case t.Constant("N" | "n" as name):
            return t.Symbol(groups if name == "N" else sampled)
        case t.Size("element", indices):
            return t.Symbol(size, indices)
        case t.SubsampleSize(indices):
            return t.Symbol(sample_size, indices)
        case t.Sum(over, t.TRUE, t.Size("element", (index,)) | t.SubsampleSize((index,))):
            if over.name == index and size == "N":
                return t.Symbol(size if isinstance(node.body, t.Size) else sample_size)
    return node.map(lambda child: _lettered(child, groups, sampled, size, sample_size))
