"""Pieces that could cancel a given monomial: facts, multiplied, summed and averaged to fit it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice, takewhile

from exactmm.logic.sorts import UNITS, Sort, lineage, of_sort, sort_of
from exactmm.logic.substitution import fresh, rebound
from exactmm.logic.terms import (
    ONE,
    TRUE,
    ZERO,
    Add,
    And,
    Apply,
    DesignClass,
    Estimate,
    Expect,
    Fold,
    Inclusion,
    Multiply,
    Not,
    Number,
    Power,
    Relation,
    Same,
    Sign,
    Sum,
    Term,
    unit,
)
from exactmm.prover.kernel import Refused, Theorem
from exactmm.prover.kernel.polynomial import (
    Monomial,
    atom,
    factors,
    ordered,
    quotient,
)
from exactmm.prover.tactics import pieces
from exactmm.prover.tactics.facts import GroundFacts, Units, about
from exactmm.prover.tactics.lagrange import square_sum_inequalities, sum_inequalities
from exactmm.prover.tactics.linear import combine
from exactmm.prover.tactics.moments import hidden_moments, moment_inequalities
from exactmm.prover.tactics.nonzero import at_least_one, is_count
from exactmm.prover.tactics.pieces import UNITY, Algebra, SignedTerm

_ratio = lru_cache(maxsize=1 << 16)(quotient)


class KnownSigns:
    """Everything that is known about one set of distinct units."""

    @staticmethod
    def of(facts: tuple[Theorem, ...], units: Units, algebra: Algebra) -> "KnownSigns":
        """One for each set of facts and indices, which may be asked for while it is being made."""
        units = tuple(sorted(set(units)))
        known: KnownSigns | None = algebra.known_signs.get((facts, units))
        return known or KnownSigns(facts, units, algebra)

    def __init__(self, facts: tuple[Theorem, ...], units: Units, algebra: Algebra) -> None:
        algebra.known_signs[facts, units] = self
        self.ground = GroundFacts.of(facts, units)
        self.basic: list[SignedTerm] = [UNITY]
        self._facts = facts
        self._algebra = algebra
        self._absorbed = 0
        self._met: set[Term] = set()
        self._written: set[Term] = set()
        self._signs: dict[Term, SignedTerm | None] = {}
        self._multipliers: dict[Monomial, SignedTerm | None] = {}
        self._nonzeros: dict[Term, SignedTerm | None] = {}
        self._matches: dict[tuple[Monomial, SignedTerm], list[SignedTerm]] = {}
        self._lifts: dict[Term, list[SignedTerm]] = {}
        self._absorb()
        self._sharpen_counts()

    def _sharpen_counts(self) -> None:
        """From n − 1 ≠ 0 comes n ≥ 2, and then from n − 2 ≠ 0 comes n ≥ 3."""
        expand = self._algebra.expand
        unequal = [p for p in self.basic if p.operator == "!=" and len(expand(p.term)) > 1]
        for piece in sorted(unequal, key=lambda p: -expand(p.term).get(frozenset(), 0)):
            if is_count(expand(piece.term), self._algebra) and (
                weak := self._linear(piece.term, strict=False)
            ):
                self.basic.append(at_least_one(piece, weak, self._algebra))

    def meet(self, term: Term) -> None:
        """Add what is known of a goal's atoms, and that its squares are not negative."""
        self._meet_atoms(term)
        parts = [part for part in dict.fromkeys(_parts(term)) if part not in self._written]
        self._written.update(parts)
        self.basic += [*filter(None, map(self.evident, parts))]
        self.basic += [*moment_inequalities(parts, self._algebra), *square_sum_inequalities(parts)]

    def _meet_atoms(self, term: Term) -> None:
        for base in self._algebra.atoms(self._algebra.expand(term)):
            if base not in self._met:
                self._met.add(base)
                if isinstance(base, Apply) and base.function == "sqrt":
                    self._meet_radicand(base.arguments[0])
                for theorem in about(base, self.ground.units, self._algebra.case):
                    self.ground.add(theorem)
        self._absorb()

    def _meet_radicand(self, radicand: Term) -> None:
        self._meet_atoms(radicand)
        if piece := self._linear(radicand, strict=False) or self._sign_of_parts(radicand):
            self.ground.add(self._algebra.restate(piece.prove(), Relation(radicand, ">=", ZERO)))

    def _absorb(self) -> None:
        while self._absorbed < len(self.ground.relations):
            theorem = next(islice(self.ground.relations.values(), self._absorbed, None))
            self._absorbed += 1
            piece = SignedTerm.of(theorem, self._algebra)
            with suppress(Refused):
                self._algebra.expand(piece.term)
                self.basic += [piece, *self._averages(piece)]
                self._meet_atoms(piece.term)

    def _averages(self, piece: SignedTerm) -> Iterator[SignedTerm]:
        """The mean of a random fact; of an equation, also its Walsh coefficients at these units."""
        sources = sorted(v for v in piece.term.free if v.kind in ("sample", "signs"))
        names = [name for kind, name in sources if kind == "signs"]
        signs = [Sign(name, index) for name in names for index in of_sort(UNITS, self.ground.units)]
        orders = (1, 2) if piece.operator == "=" else ()
        walsh = (Multiply(chosen) for order in orders for chosen in combinations(signs, order))
        for weighted in (piece, *(pieces.multiple(function, piece) for function in walsh)):
            mean: SignedTerm | None = weighted
            for source in sources:
                mean = mean and mean.over(Expect(source, mean.term))
                if mean and (weighted is piece or source == sources[-1]):
                    yield mean

    def classical(self, target: Term) -> list[SignedTerm]:
        """The named inequalities that bear on a goal, which are from now on among the facts."""
        value = self._algebra.expand(target)
        own = list(self._algebra.atoms(value))
        given = sorted(self._met, key=repr) if any(isinstance(a, Sum) for a in own) else ()
        found = [
            *hidden_moments(value, self._algebra),
            *sum_inequalities((*own, *given), self._weight, self._algebra),
        ]
        self.basic += (piece for piece in found if piece.term not in self._written)
        self._written.update(piece.term for piece in found)
        return found

    def _weight(self, term: Term) -> SignedTerm | None:
        inside = self._within(term.units)
        inside._meet_atoms(term)
        if len(value := self._algebra.expand(term)) != 1:
            return None
        (powers,) = value
        defined = all(inside._nonzero(base) for base, exponent in powers if exponent < 0)
        found = inside.signed(powers) if defined else None
        return found if found and self._algebra.expand(found.term) == value else None

    def totals(self, sort: Sort) -> Iterator[SignedTerm]:
        """Each fact about one member of the sort, summed over them all."""
        inside, total = self._enter(Sum(unit(sort.named("#t")), TRUE, ONE))
        for extreme in sorted((base for base in self._met if isinstance(base, Fold)), key=repr):
            inside._meet_atoms(extreme)
        fixed_size = sort == UNITS and self._algebra.design == DesignClass.FIXED_SIZE
        closed = inside.remainders() if fixed_size else ()
        for piece in (*inside.basic, *closed):
            if piece.term.units == lineage(total.variable.name):
                yield from filter(None, [piece.over(replace(total, body=piece.term))])

    def remainders(self) -> Iterator[SignedTerm]:
        """Each fact about a further unit, summed over those not in hand: a fixed size closes it."""
        units = of_sort(UNITS, self.ground.units)
        other = fresh("#t", units)
        inside = self._within((*units, other))
        for given in ((), *((index,) for index in units)):
            inside._meet_atoms(Inclusion((*given, other)))
        where = And(tuple(Not(Same((other, index))) for index in units))
        for piece in list(inside.basic):
            if other in piece.term.units and len(piece.term.units) <= 2:
                yield from filter(None, [piece.over(Sum(unit(other), where, piece.term))])

    def matching(self, powers: Monomial, equations_only: bool) -> Iterator[SignedTerm]:
        """Pieces in which this monomial occurs."""
        for fact in list(self.basic):
            if fact.operator == "=" or (fact.operator != "!=" and not equations_only):
                if (key := (powers, fact)) not in self._matches:
                    ratios = (_ratio(powers, own) for own in self._algebra.expand(fact.term))
                    scaled = (self._scaled(ratio, fact, powers) for ratio in ratios)
                    self._matches[key] = list(filter(None, scaled))
                yield from self._matches[key]
        for base, exponent in ordered(powers):
            if isinstance(base, Sum | Expect) and exponent > 0:
                for lifted in self._lifted(base):
                    wanted = lifted.operator == "=" or not equations_only
                    rest = quotient(powers, [(base, 1)])
                    if wanted and (piece := self._scaled(rest, lifted, powers)):
                        yield piece

    def _scaled(self, factor: Monomial, piece: SignedTerm, target: Monomial) -> SignedTerm | None:
        """The piece times ±factor. It may divide by what is not zero, or what the target does."""
        for base, exponent in ordered(factor):
            if exponent > 0:
                if isinstance(base, Add):
                    return None
            elif not any(own is base and depth < 0 for own, depth in target) and (
                isinstance(base, Sum | Expect | Estimate) or not self._nonzero(base)
            ):
                return None
        if not factor:
            return piece
        if piece.operator == "=":
            return pieces.multiple(Multiply(factors(factor)), piece)
        if factor not in self._multipliers:
            self._multipliers[factor] = self.signed(factor)
        signed = self._multipliers[factor]
        return signed and pieces.times(signed, piece)

    def _lifted(self, total: Sum | Expect) -> list[SignedTerm]:
        if total not in self._lifts:
            inside, named = self._enter(total)
            body = self._algebra.expand(named.body)
            found = (piece for powers in body for piece in inside.matching(powers, False))
            ranges = list(self._ranges(named))
            lifted = (piece.over(replace(r, body=piece.term)) for piece in found for r in ranges)
            self._lifts[total] = [piece for piece in lifted if piece]
        return self._lifts[total]

    def _ranges(self, total: Sum | Expect) -> Iterator[Sum | Expect]:
        """The sum, and the sum without the units in hand."""
        yield total
        if isinstance(total, Sum):
            peers = of_sort(sort_of(total.variable.name), self.ground.units)
            if set(peers) > set(total.units) & set(peers):
                apart = (Not(Same((total.variable.name, index))) for index in peers)
                yield replace(total, where=And(tuple(apart)))

    def _enter(self, total: Sum | Expect) -> tuple["KnownSigns", Sum | Expect]:
        """What is known under a sum or mean, and the same with an index that is not in use."""
        inside = self
        if isinstance(total, Sum):
            taken = {name for fact in self._facts for name in fact.conclusion.units}
            taken |= {*total.units, *self.ground.units}
            total = rebound(total, index := fresh(sort_of(total.variable.name).named("#t"), taken))
            inside = self._within((*total.units, index))
        inside._meet_atoms(total.body)
        return inside, total

    def _within(self, units: Units) -> "KnownSigns":
        return KnownSigns.of(self._facts, units, self._algebra)

    def signed(self, powers: Monomial) -> SignedTerm | None:
        """A piece that is the monomial or its negative."""
        parts = []
        for base, exponent in ordered(powers):
            if sign := self._sign(base):
                parts.append(pieces.power(sign, exponent))
            elif exponent % 2 == 0:
                parts.append(pieces.square(base, self._nonzero(base), exponent))
            else:
                return None
        return pieces.times(UNITY, *parts)

    def _nonzero(self, base: Term) -> SignedTerm | None:
        if (sign := self._sign(base)) and sign.operator == ">":
            return sign
        if base not in self._nonzeros:
            unequal = (piece for piece in self.basic if piece.operator == "!=")
            found = next((p for p in unequal if self._algebra.expand(p.term) == atom(base)), None)
            self._nonzeros[base] = found and found.restated(base, self._algebra)
        return self._nonzeros[base]

    def _sign(self, base: Term) -> SignedTerm | None:
        """A piece that is the atom or its negative."""
        if base not in self._signs:
            self._signs[base] = None
            found = self._linear(base) or self._linear(-base)
            if not (found and found.operator == ">"):
                found = self._sign_of_parts(base) or found
            self._signs[base] = found
        return self._signs[base]

    def _sign_of_parts(self, base: Term) -> SignedTerm | None:
        if isinstance(base, Add):
            monomials = (self.signed(powers) for powers in self._algebra.expand(base))
            return self._linear(base, *filter(None, monomials))
        return self.evident(base) if isinstance(base, Sum | Expect) else None

    def _linear(self, term: Term, *more: SignedTerm, strict: bool = True) -> SignedTerm | None:
        value = self._algebra.expand(term)
        for piece in self.basic:
            if piece.operator == ">" and self._algebra.expand(piece.term) == value:
                return piece.restated(term, self._algebra)
        short = (p for p in self.basic if len(self._algebra.expand(p.term)) <= len(value) + 2)
        known = [*short, *more]
        mentioned = {powers for piece in known for powers in self._algebra.expand(piece.term)}
        if not mentioned.issuperset(value):
            return None
        weak = combine(term, ">=", known, self._algebra)
        return weak and ((strict and combine(term, ">", known, self._algebra)) or weak)

    def evident(self, term: Term) -> SignedTerm | None:
        r"""That a term is not negative, by the way it is written.

        >>> say(KnownSigns.of(given("c > 0"), (), algebra).evident(term(r"c \sum_i y_i^2")))
        c > 0 ⊢ c ∑_{#t} y_{#t}² ≥ 0
        """
        match term:
            case Number(value):
                return pieces.positive(term) if value > 0 else None
            case Power(base, Number(exponent)) if exponent.denominator == 1 and exponent:
                root = None if exponent % 2 == 0 and exponent > 0 else self.evident(base)
                if root or exponent % 2:
                    return root and pieces.power(root, int(exponent))
                return pieces.square(base, None, int(exponent))
            case Multiply() | Add():
                signs = (self.evident(part) for part in term.children if isinstance(part, Term))
                parts = list(filter(None, takewhile(bool, signs)))
                if parts and len(parts) == len(term.children):
                    join = pieces.times if isinstance(term, Multiply) else pieces.plus
                    return join(*parts)
            case Sum() | Expect():
                inside, named = self._enter(term)
                body = inside.evident(named.body)
                return body and body.over(replace(named, body=body.term))
        if len({*map(sort_of, term.units)}) < len(term.units) or (
            len(self._algebra.expand(term)) > 3
        ):
            return None
        return self._linear(term)

    def disequalities(self) -> list[Theorem]:
        found = self.ground.relations.items()
        return [fact for f, fact in found if isinstance(f, Relation) and f.operator == "!="]


def _parts(term: Term) -> Iterator[Term]:
    """The sums, means and squares of which a term is made."""
    if isinstance(term, Sum | Expect) or (isinstance(term, Power) and isinstance(term.base, Add)):
        yield term
    if isinstance(term, Sum) and isinstance(term.body, Multiply):
        # Σ_i a_i Σ_j b_j is read as one sum inside another.
        own = tuple(part for part in term.body.factors if term.variable in part.free)
        if len(own) == 1:
            yield replace(term, body=own[0])
            for part in term.body.factors:
                yield from _parts(part) if part not in own else ()
    if isinstance(term, Add | Multiply | Power | Apply):
        for child in term.children:
            if isinstance(child, Term):
                yield from _parts(child)
