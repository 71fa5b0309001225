"""What is known, instantiated at the units in hand and sorted by how it can be used."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product

from exactmm.logic.sorts import UNITS, Sort, of_sort, sort_of
from exactmm.logic.substitution import fresh
from exactmm.logic.terms import (
    ONE,
    SAMPLE,
    SUBSAMPLE,
    ZERO,
    Add,
    And,
    Apply,
    Before,
    Chance,
    Constant,
    Drawn,
    Expect,
    Fold,
    ForAll,
    Formula,
    Implies,
    Inclusion,
    Indicator,
    Member,
    Multiply,
    Not,
    Or,
    OrderSign,
    Position,
    Relation,
    Same,
    SampleProbability,
    Sign,
    Size,
    SubsampleSize,
    Sum,
    Term,
    conjuncts,
    distinct,
    included,
    is_elementary,
    number,
    unit,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Theorem
from exactmm.prover.kernel.designs import FIXED_SIZE, DesignCase
from exactmm.prover.tactics.derived import aggregated, by_logic, opened
from exactmm.prover.tactics.pieces import NEGATION

Units = tuple[str, ...]


@dataclass
class GroundFacts:
    """Relations; conditions on indices; and disjunctions, on which to split into cases."""

    units: Units
    relations: dict[Formula, Theorem] = field(default_factory=dict)
    conditions: dict[Formula, Theorem] = field(default_factory=dict)
    disjunctions: dict[Formula, Theorem] = field(default_factory=dict)

    @staticmethod
    def of(facts: tuple[Theorem, ...], units: Units) -> GroundFacts:
        ground = GroundFacts(units)
        # Plain facts first: they settle the conditions of the general ones.
        for fact in sorted(facts, key=lambda fact: isinstance(fact.conclusion, ForAll | Implies)):
            ground.add(fact)
        return ground

    def add(self, theorem: Theorem) -> None:
        match formula := theorem.conclusion:
            case ForAll(variable) if variable.kind == "unit":
                for index in of_sort(sort_of(variable.name), self.units):
                    self.add(_instance(theorem, index))
            case ForAll(variable) if variable.kind in ("sample", "signs"):
                self.add(opened(theorem))
            case And(members):
                for member in members:
                    self.add(_consequence(member, theorem))
            case _ if not set(formula.units) <= set(self.units):
                pass
            case Relation():
                if is_elementary(formula):
                    self.relations.setdefault(formula, theorem)
            case Member() | Drawn() | Before() | Not(Member() | Drawn() | Before()):
                self.conditions[formula] = theorem
                holds = Relation(Indicator(formula), "=", ONE)
                self.add(kernel.propositional(holds, theorem, kernel.defining(holds.left)))
            case Not(body) if (denial := _denied(body)) is not None:
                self.add(kernel.propositional(denial, theorem))
            case Implies(condition, consequence):
                if not self._settled(Not(condition)):
                    met = {part: self._settled(part) for part in conjuncts(condition)}
                    unless = [Not(part) for part, proof in met.items() if not proof]
                    rest = Or((*unless, consequence)) if unless else consequence
                    self.add(kernel.propositional(rest, theorem, *filter(None, met.values())))
            case Or():
                self.disjunctions.setdefault(formula, theorem)

    def _settled(self, formula: Formula) -> Theorem | None:
        apart = [kernel.assume(each) for each in distinct(formula.units)]
        mentioned = {frozenset(node.children) for node in formula.walk()}
        known = [fact for f, fact in self.relations.items() if frozenset(f.children) in mentioned]
        return by_logic(formula, *apart) or by_logic(
            formula, *apart, *self.conditions.values(), *known
        )


# The same few facts are taken apart for each case of each goal.
_instance = lru_cache(maxsize=1 << 12)(kernel.specialise)
_consequence = lru_cache(maxsize=1 << 12)(kernel.propositional)


def _denied(formula: Formula) -> Formula | None:
    match formula:
        case Relation(left, operator, right):
            return Relation(left, NEGATION[operator], right)
        case Not(body):
            return body
        case And(members):
            return Or(tuple(map(Not, members)))
        case Or(members):
            return And(tuple(map(Not, members)))
        case Implies(condition, consequence):
            return And((condition, Not(consequence)))
    return None


@lru_cache(maxsize=1 << 12)
def about(atom: Term, units: Units, case: DesignCase) -> list[Theorem]:
    r"""What holds of an atom in every world.

    >>> say(about(term(r"\pi_i"), ("i",), algebra.case)[0])
    ⊢ π_i > 0 ∧ π_i ≤ 1
    """
    match atom:
        case Constant("N"):
            return [*_counting(atom, case), _enough_members(UNITS, units)]
        case Constant("n") if case.design in FIXED_SIZE:
            return [*_counting(atom, case), *about(Constant("N"), units, case)]
        case Size(name, group):
            return [*_counting(atom, case), _enough_members(Sort(name, *group), units)]
        case SubsampleSize() if case.layout.within in FIXED_SIZE:
            return _counting(atom, case)
        case Inclusion((_,)) | Chance() | Constant("pi"):
            return [kernel.defining(atom), _square(number(2) * atom - ONE)]
        case Inclusion(indices):
            singles = [kernel.defining(Inclusion((index,))) for index in indices]
            peers = of_sort(sort_of(indices[0]), units)
            wider = peers if len(peers) == 3 and len(indices) == 2 else ()
            return [*singles, *_cells(indices), *(_cells(wider) if wider else ())]
        case Indicator(event):
            bounds = [_square(atom), _square(ONE - atom)]
            return bounds if isinstance(event, Member | Drawn) else [*bounds, kernel.defining(atom)]
        case Sign():
            return [_square(ONE + atom), _square(ONE - atom)]
        case OrderSign((i, j)):
            cycles = (_no_cycle(i, j, k) for k in of_sort(sort_of(i), units) if k not in (i, j))
            return [_square(ONE + atom), _square(ONE - atom), *cycles]
        case Apply("min" | "max" | "abs", arguments) if not any(map(has_binder, arguments)):
            events = (node for node in atom.walk() if isinstance(node, Indicator))
            return [kernel.defining(each) for each in (atom, *events)]
        case Apply("min" | "max" | "abs" | "sqrt") | Fold("min" | "max"):
            return [kernel.defining(atom)]
        case Position() | SampleProbability() | SubsampleSize():
            return [kernel.defining(atom)]
    return []


@lru_cache(maxsize=1 << 12)
def has_binder(term: Term) -> bool:
    return any(hasattr(node, "variable") for node in term.walk())


def _square(term: Term) -> Theorem:
    return kernel.sign(term**2)


def _no_cycle(i: str, j: str, k: str) -> Theorem:
    """Three units never stand in a circle, either way round."""
    circles = []
    for a, b, c in ((i, j, k), (k, j, i)):
        circle = Indicator(And((Before((a, b)), Before((b, c)), Before((c, a)))))
        order = kernel.transitive(Position(a), Position(b), Position(c))
        absent = Relation(circle, "=", ZERO)
        circles.append((circle, kernel.propositional(absent, order, kernel.defining(circle))))
    terms, proofs = zip(*circles, strict=True)
    return kernel.sign(Add(terms), *proofs)


def _counting(size: Constant | Size | SubsampleSize, case: DesignCase) -> list[Theorem]:
    """A size is at least 1, and is 1 or at least 2."""
    bounds = kernel.defining(size)
    none, few = (kernel.whole(size, cut, case.design, case.layout) for cut in (0, 1))
    return [bounds, kernel.propositional(Relation(size, ">=", ONE), bounds, none), few]


def _enough_members(sort: Sort, units: Units) -> Theorem:
    """N ≥ k for k distinct members, since the others number at least zero."""
    if sort.name == "element" and sort.group is None:
        return kernel.sign(ONE)
    other = fresh(sort.named("#other"), units)
    where = And(tuple(Not(Same((other, index))) for index in of_sort(sort, units)))
    return aggregated(Sum(unit(other), where, ONE), kernel.sign(ONE))


def _cells(indices: Units) -> list[Theorem]:
    """Each pattern of these units in and out of the sample has a probability ≥ 0 (Fréchet)."""
    choices = ((included(index), ONE - included(index)) for index in indices)
    patterns = [Multiply(pattern) for pattern in product(*choices)]
    source = SAMPLE if sort_of(indices[0]) == UNITS else SUBSAMPLE
    return [aggregated(Expect(source, each**2), _square(each)) for each in patterns]


def trichotomy(nonzero: Theorem) -> Theorem:
    relation = nonzero.conclusion
    assert isinstance(relation, Relation)
    sides = (Relation(relation.left, operator, relation.right) for operator in ("<", ">"))
    return kernel.propositional(Or(tuple(sides)), nonzero)
