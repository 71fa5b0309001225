"""Whether true formulas still say what the audited one did: a chain says how its ends compare."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from exactmm.logic.claims import Claim
from exactmm.logic.substitution import canonical, substitute
from exactmm.logic.terms import Node, Relation, Term, unit
from exactmm.notation.syntax import Infix
from exactmm.proofs.manuscript.claims import isolated
from exactmm.prover.tactics.pieces import MIRROR
from exactmm.reading import Link

_LEAST_OVERLAP = 0.2


@dataclass(frozen=True)
class RisingChain:
    """Its members in rising order. ``sign`` compares the ends, under as many ``conditions``."""

    members: tuple[Term, ...]
    sign: str
    conditions: int

    @property
    def ends(self) -> set[Term]:
        return {self.members[0], self.members[-1]}


def says_as_much(
    typed: Sequence[Link], audited: Sequence[Link], can_fail: Callable[[Claim], bool], *, own: bool
) -> bool:
    """The formula in the audited one's ``own`` place may have its terms arranged anew."""
    theirs, ours = list(_chains(typed)), list(_chains(audited))
    for chain in ours:
        rivals = [each for each in theirs if chain.ends <= set(each.members)]
        if own and not rivals:
            # A chain that states another of ours is no rewriting of this one.
            free = [x for x in theirs if not any(other.ends <= set(x.members) for other in ours)]
            rivals = [each for each in free if _is_alike(each, chain)]
        if not any(_is_as_strong(each, chain, can_fail) for each in rivals):
            return False
    return True


def _is_alike(typed: RisingChain, ours: RisingChain) -> bool:
    shares_an_end = any(end.free and end in typed.members for end in ours.ends)
    return shares_an_end or overlap([*typed.ends], [*ours.ends]) >= _LEAST_OVERLAP


def overlap(first: Sequence[Node], second: Sequence[Node]) -> float:
    """The share of their subterms, numbers aside, that two lists of trees have in common."""
    ours, theirs = (
        {canonical(node) for tree in trees for node in tree.walk() if node.free}
        for trees in (first, second)
    )
    return len(ours & theirs) / (len(ours | theirs) or 1)


def _is_as_strong(typed: RisingChain, ours: RisingChain, can_fail: Callable[[Claim], bool]) -> bool:
    cut_short = set(typed.members) < set(ours.members) and not ours.ends <= set(typed.members)
    if cut_short or typed.conditions > ours.conditions:
        return False
    if typed.sign == "=" or ours.sign == "=":
        return typed.sign == "="
    (low, *_, high), (our_low, *_, our_high) = typed.members, ours.members
    if typed.sign not in (ours.sign, "<") or low == our_high or high == our_low:
        return False
    if low == our_low and low.free and our_high not in typed.members:
        return not can_fail(Claim(Relation(high, "<=", our_high)))
    if high == our_high and high.free and our_low not in typed.members:
        return not can_fail(Claim(Relation(our_low, "<=", low)))
    return True


def _chains(links: Sequence[Link]) -> Iterator[RisingChain]:
    members: list[Term] = []
    signs: set[str] = set()
    conditions, last = 0, None
    for link in links:
        claim = link.claim
        names = {unit(old): f"#u{k}" for k, old in enumerate(claim.units)}
        left, sign, right = isolated(claim.relation).parts
        left, right = (canonical(substitute(side, names)) for side in (left, right))
        if isinstance(link.tree, Infix) and len(set(link.tree.operands)) == 1:
            continue
        directions = {each[0] for each in (*signs, sign)} - {"="}
        if members and (left != members[-1] or link.tree == last or len(directions) > 1):
            yield _rising(members, signs, conditions)
            members, signs = [], set()
        members += [right] if members else [left, right]
        signs.add(sign)
        conditions, last = len(claim.conditions) + len(claim.hypotheses), link.tree
    if members:
        yield _rising(members, signs, conditions)


def _rising(members: list[Term], signs: set[str], conditions: int) -> RisingChain:
    sign = next(each for each in ("!=", "<", ">", "<=", ">=", "=") if each in signs)
    chain = RisingChain(tuple(members), sign, conditions)
    return replace(chain, members=chain.members[::-1], sign=MIRROR[sign]) if ">" in sign else chain
