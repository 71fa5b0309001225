"""The search for a certificate: gather pieces round by round until some combination fits."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

from exactmm.logic.sorts import sort_of
from exactmm.logic.terms import ZERO, DesignClass, Fold, Operator, Sum, Term
from exactmm.prover.kernel.polynomial import Monomial
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.known_signs import KnownSigns
from exactmm.prover.tactics.linear import combine
from exactmm.prover.tactics.pieces import Algebra, SignedTerm

MOST_PIECES = 900
MOST_PAIRED = 16


def certify(
    target: Term, operator: Operator, signs: KnownSigns, algebra: Algebra, rounds: int
) -> SignedTerm | None:
    """``target`` =, ≥ or > zero. With ``0 > 0`` for the target, a contradiction.

    >>> signs = KnownSigns.of(given("x > 1"), (), algebra)
    >>> say(certify(term("x^2 - x"), ">", signs, algebra, rounds=1))
    x > 1 ⊢ x² − x > 0
    """
    if operator != "=" and (found := signs.evident(target)) and operator in (">=", found.operator):
        return found
    signs.meet(target)
    for gathered in _gather(target, operator == "=", signs, algebra, rounds):
        if found := combine(target, operator, gathered, algebra):
            return found
    return None


def _gather(
    target: Term, equations_only: bool, signs: KnownSigns, algebra: Algebra, rounds: int
) -> Iterator[list[SignedTerm]]:
    gathered: dict[object, SignedTerm] = {}
    seen: set[Monomial] = set()

    def take(piece: SignedTerm) -> list[Monomial]:
        value = algebra.expand(piece.term)
        if piece.operator != "=" and equations_only:
            return []
        gathered.setdefault((frozenset(value.items()), piece.operator), piece)
        return list(value)

    basic = [powers for piece in list(signs.basic) for powers in take(piece)]
    yield list(gathered.values())
    frontier = basic if target == ZERO else list(algebra.expand(target))
    summed = (base for powers in frontier for base, _ in powers if isinstance(base, Sum | Fold))
    if rounds and (sorts := {sort_of(base.variable.name) for base in summed}):
        for sort in sorted(sorts, key=repr):
            for piece in signs.totals(sort):
                take(piece)
        yield list(gathered.values())
    if rounds and algebra.design == DesignClass.FIXED_SIZE and signs.ground.units:
        for piece in signs.remainders():
            take(piece)
        yield list(gathered.values())
    if rounds and not equations_only:
        for piece in signs.classical(target):
            take(piece)
    for done in range(rounds):
        before, reached = len(gathered), []
        for powers in frontier:
            if powers not in seen and len(gathered) < MOST_PIECES:
                seen.add(powers)
                for piece in signs.matching(powers, equations_only):
                    reached += take(piece)
        if done == 1 and not equations_only:
            for piece in _products(signs, algebra):
                take(piece)
        if len(gathered) > before or not done:
            yield list(gathered.values())
        frontier = reached + basic


def _products(signs: KnownSigns, algebra: Algebra) -> Iterator[SignedTerm]:
    signed = [piece for piece in signs.basic if piece.operator in (">", ">=")]
    several = [piece for piece in signed if 1 < len(algebra.expand(piece.term)) <= 8]
    for pair in combinations_with_replacement(several[:MOST_PAIRED], 2):
        yield pieces.times(*pair)
