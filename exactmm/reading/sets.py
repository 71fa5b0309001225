r"""The sets that an index ranges over, and how many members they have.

Every design has the same sets: ``U_I`` and ``S_I`` are the units or groups, and the selected ones;
``U_h`` and ``S_h`` the elements of a group; ``U_{II}`` and ``S_{II}`` those of all groups; and
``\mathcal D`` the draws. Every other name of a set or a size is a definition in terms of these.
"""

from dataclasses import dataclass

from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass
from exactmm.logic.sorts import DRAW, DRAWS, ELEMENT, UNITS, Sort, elements, lineage, sort_of
from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    TRUE,
    And,
    Constant,
    Drawn,
    Formula,
    Indicator,
    Member,
    Not,
    Same,
    Size,
    SubsampleSize,
    Sum,
    Term,
    conjuncts,
    unit,
)
from exactmm.notation.syntax import Bracket, Infix, Letter, Scripted, Styled, Tree
from exactmm.reading.draws import draw_of, drawn_by, is_draw
from exactmm.reading.lookup import find, inside
from exactmm.reading.names import SAMPLE_LABEL, SAMPLE_SIZE, Name, is_sample, letter_of, set_name
from exactmm.reading.scope import Scope, Unsettled, quoted

ALL_ELEMENTS = Sort(ELEMENT)

_FIXED = (DesignClass.FIXED_SIZE, DesignClass.SRS)
_ROMAN = Letter("I")
_DRAWS = Styled(r"\mathcal", Letter("D"))


@dataclass(frozen=True)
class Domain:
    """The members of a sort: all of them, those that are ``sampled``, or those that are not.

    With ``in_any_group`` they are the elements of a group that is not named, as under a bare M.
    """

    sort: Sort
    sampled: bool | None = None
    in_any_group: bool = False


def resolved(tree: Tree, scope: Scope) -> tuple[Tree, Scope]:
    """What the name of a set stands for, and the scope in which to read that."""
    while (name := set_name(tree)) and (use := find(name, (), scope)) and use.entry.body:
        if use.entry in scope.expanding:
            break
        tree, scope = use.entry.body, inside(use, scope)
    return tree, scope


def domain_named(tree: Tree, scope: Scope) -> Domain | None:
    tree, scope = resolved(tree, scope)
    name = set_name(tree)
    base = next(name.base.children) if name and not name.above else None
    if name is None or base not in (Letter("U"), SAMPLE_LABEL, _DRAWS):
        return None
    sampled, grouped = base == SAMPLE_LABEL or None, scope.vocabulary.layout.within is not None
    if name.below in ((), (_ROMAN,)):
        return Domain(DRAWS) if base == _DRAWS else Domain(UNITS, sampled)
    if grouped and name.below == (_ROMAN, _ROMAN):
        return Domain(ALL_ELEMENTS, sampled)
    if not (grouped and len(name.below) == 1 and scope.is_index(label := name.below[0])):
        return None
    if scope.expanding and letter_of(label) not in scope.indices:
        return Domain(ALL_ELEMENTS, sampled, in_any_group=True)
    if sort_of(group := scope.member(label)) != UNITS:
        raise Unsettled(f"in {quoted(tree)}, {quoted(label)} is not a group")
    return Domain(Sort(DRAW, group)) if base == _DRAWS else Domain(elements(group), sampled)


def sort_named(tree: Tree, scope: Scope) -> Sort | None:
    """The sort of the members of a set, which may be a difference or a complement."""
    if domain := domain_named(tree, scope):
        return domain.sort
    tree, scope = resolved(tree, scope)
    whole = isinstance(tree, Infix | Styled | Bracket) or getattr(tree, "above", None)
    return sort_named(next(tree.children), scope) if whole else None


def selected(index: str, scope: Scope) -> Formula:
    """That a member is selected at its own level."""
    group = sort_of(index).group
    if sort_of(index).name not in ("", ELEMENT):
        raise Unsettled("an index that runs up to an unknown bound is not a unit that is sampled")
    if (scope.vocabulary.layout.within if group else scope.vocabulary.design) == DesignClass.ALL:
        return TRUE
    return Drawn((draw, index)) if group and (draw := draw_of(group)) else Member(index)


def in_sample(index: str, scope: Scope) -> Formula:
    """That a member is selected, and so is the group that it lies in."""
    parts = tuple(x for each in lineage(index) for x in conjuncts(selected(each, scope)))
    return parts[0] if len(parts) == 1 else And(parts)


def belongs(index: str, domain: Domain, scope: Scope) -> Formula:
    if is_draw(index) and domain.sort.name != DRAW:
        index = drawn_by(index)
    own, wanted = sort_of(index), domain.sort
    if scope.sorting and own == UNITS and wanted.name == ELEMENT and index not in scope.bound:
        scope.notes.groups[index] = wanted.group or scope.notes.groups.get(index, "")
        return TRUE
    if own == wanted or (domain.in_any_group and own.group and not own.group.endswith("°")):
        place, chosen = TRUE, domain.sampled is not None and selected(index, scope)
    elif own.name == wanted.name == ELEMENT and own.group and wanted.group:
        same = Same(tuple(sorted((own.group, wanted.group))))
        return And((same, selected(index, scope))) if domain.sampled else same
    elif {own.name, wanted.name} <= {"", ELEMENT} and wanted.group is None:
        place, chosen = TRUE, in_sample(index, scope)
        if domain.in_any_group:
            return chosen
    else:
        raise Unsettled("an index is placed in a set of another kind than the one it runs over")
    if domain.sampled is None or not chosen:
        return place
    return chosen if domain.sampled else Not(chosen)


def size(domain: Domain, scope: Scope) -> Term:
    """How many members there are. A size that the design fixes is written as that constant."""
    design, layout = scope.vocabulary.design, scope.vocabulary.layout
    name, group = domain.sort
    groups = () if group is None else (group,)
    if domain.sampled is False:
        return size(Domain(domain.sort), scope) - size(Domain(domain.sort, True), scope)
    if name == DRAW and design == DesignClass.SRS and not groups:
        return Constant("n")
    if domain.sort == ALL_ELEMENTS and not domain.in_any_group:
        inner, each = scope.binding_index("h")
        if layout.equal_sizes and not domain.sampled:
            return Constant("N") * Size(ELEMENT)
        if layout.equal_sizes and design == DesignClass.ONE:
            return Size(ELEMENT)
        where = selected(each, scope) if domain.sampled else TRUE
        return Sum(unit(each), where, size(Domain(elements(each), domain.sampled), inner))
    kind = layout.within if name else design
    if not domain.sampled or kind == DesignClass.ALL:
        return Size(name, groups) if name else Constant("N")
    if kind in _FIXED or domain.in_any_group:
        return SubsampleSize(groups) if name else Constant("n")
    index = scope.binding_index("i", domain.sort)[1]
    return Sum(unit(index), TRUE, Indicator(selected(index, scope)))


def counted_by(last: Tree, scope: Scope) -> Domain:
    """What an index runs over if it runs from 1 to this number."""
    match last:
        case Scripted(Letter("n"), Tree() as body, None) if is_sample(body):
            return domain_named(body, scope) or Domain(UNITS, True)
    defined = find(Name(SAMPLE_SIZE), (), scope)
    if last == SAMPLE_SIZE and not defined:
        return Domain(UNITS, True)
    value = scope.term(last)
    if isinstance(value, Size) and value.sort != ELEMENT:
        return Domain(Sort(value.sort, *value.indices))
    sorts = [UNITS]
    if scope.vocabulary.layout.within is not None:
        sorts += map(elements, value.units)
    domains = [Domain(sort, sampled) for sampled in (None, True, False) for sort in sorts]
    if scope.vocabulary.layout.within is not None:
        shapes = ((None, True), (True, True), (None, False), (True, False))
        domains += [Domain(ALL_ELEMENTS, *shape) for shape in shapes]
    for domain in domains:
        if canonical(size(domain, scope)) == canonical(value):
            return domain
    if isinstance(value, Sum) and value.body == Indicator(Member(value.variable.name)):
        return Domain(sort_of(value.variable.name), True)
    if last == SAMPLE_SIZE and scope.vocabulary.design not in WITH_REPLACEMENT:
        return Domain(UNITS, True)
    raise Unsettled(
        f"a range up to {quoted(last)} is neither the population nor the sample", unknown=last
    )
