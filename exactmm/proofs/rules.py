"""The named inferences that join the calculations of a proof.

None is trusted. Each one only arranges the kernel's rules, and fails if they refuse.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import ClassVar, TypeVar

from exactmm.logic.substitution import Value
from exactmm.logic.terms import (
    TRUE,
    ZERO,
    Bound,
    Expect,
    ForAll,
    Formula,
    Implies,
    Inclusion,
    Node,
    Not,
    Power,
    Relation,
    Sum,
    Term,
    Variable,
    Vector,
    conjuncts,
    number,
    unit,
)
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused, Theorem
from exactmm.prover.tactics.automatic import Facts
from exactmm.prover.tactics.derived import detach, opened
from exactmm.prover.tactics.inference import Reasoner, Values, averaged
from exactmm.reading import Context, read_estimator, read_term, read_vector

_SIGNS = {"1": number(1), "-1": number(-1)}
Kind = TypeVar("Kind", bound=Node)


@dataclass(frozen=True)
class Inference:
    """What a rule is given: the goal, the theorems of the lines it uses, and their context."""

    goal: Formula
    facts: Facts
    context: Context
    reasoner: Reasoner

    def reach(self, *lemmas: Theorem) -> Theorem:
        return self.reasoner.reach(self.goal, (*lemmas, *self.facts))

    def values(self, written: dict[str, str]) -> Values:
        """Each value, read as the kind of thing that its variable is."""
        trees = (self.goal, *(fact.conclusion for fact in self.facts))
        nodes = [node for tree in trees for node in tree.walk()]
        variables = {v for node in nodes for v in node.free if v.kind not in ("unit", "table")}
        kinds = {name: kind for kind, name in sorted(variables, reverse=True)}
        readers: dict[str, Callable[[str, Context], Value]] = {
            "real": read_term,
            "vector": read_vector,
            "signs": lambda latex, _: Vector(unit("i"), _SIGNS[latex]),
            "estimator": read_estimator,
        }
        if unknown := [name for name in written if kinds.get(name) not in readers]:
            raise Refused(f"nothing here mentions {unknown[0]}")
        return {name: readers[kinds[name]](text, self.context) for name, text in written.items()}


class Rule(ABC):
    """``at`` gives values to variables by name, both in LaTeX."""

    name: ClassVar[str]

    def __init__(self, at: dict[str, str] | None = None) -> None:
        self.at = at or {}

    @abstractmethod
    def apply(self, inference: Inference) -> Theorem: ...


class Deduction(Rule):
    """What was derived from a supposition holds wherever the supposition does."""

    name = "deduction"

    def apply(self, inference: Inference) -> Theorem:
        return inference.reach()


class Order(Deduction):
    name = "inequalities chain"


class LeastBound(Deduction):
    name = "what bounds every value bounds the supremum or infimum"


class Specialised(Rule):
    """The first line used, at particular values."""

    name = "a general statement holds in each instance"

    def apply(self, inference: Inference) -> Theorem:
        general, *others = inference.facts
        special = inference.reasoner.at(general, inference.values(self.at), tuple(others))
        return inference.reasoner.reach(inference.goal, (special, *others))


class ValueWithinBound(Rule):
    name = "each value lies between the infimum and the supremum"

    def apply(self, inference: Inference) -> Theorem:
        return inference.reach(*self._members(inference))

    def _members(self, inference: Inference) -> Iterator[Theorem]:
        """For the goal's first bound, and those directly within it that have a value."""
        values, extreme = inference.values(self.at), _first(Bound, inference.goal)
        while True:
            yield inference.reasoner.member(extreme, values, inference.facts)
            inner = extreme.body
            if not isinstance(inner, Bound) or inner.variable.name not in values:
                return
            extreme = inner


class SupremumAboveAverage(ValueWithinBound):
    """The point of ``at`` depends on random signs, over which the value is averaged."""

    name = "a supremum is at least an average"

    def apply(self, inference: Inference) -> Theorem:
        (below,) = self._members(inference)
        return inference.reach(averaged(below))


class Vanishing(Rule):
    """The first line used has a sum or mean on its left, and says that it is not positive."""

    name = "non-negative terms of a zero total vanish"

    def apply(self, inference: Inference) -> Theorem:
        total = _first(Relation, inference.facts[0].conclusion).left
        return inference.reach(_vanished(total, inference.facts, inference.reasoner))


class PositiveMass(Rule):
    """The goal is that a mean is positive; its integrand is, at the signs of ``at``."""

    name = "a mean of non-negative terms is positive if one is"

    def apply(self, inference: Inference) -> Theorem:
        mean, reasoner = _first(Relation, inference.goal).left, inference.reasoner
        denial = Relation(mean, "<=", ZERO)
        zero = _vanished(mean, (kernel.assume(denial), *inference.facts), reasoner)
        for name, value in inference.values(self.at).items():
            zero = kernel.specialise(kernel.generalise(Variable("signs", name), zero), value)
        absurd = reasoner.calculate(Relation(ZERO, ">", ZERO), (zero, *inference.facts))
        return inference.reach(kernel.discharge(denial, absurd))


class WalshCoefficients(Rule):
    """Multiply a function that is zero for all signs by ε_iε_j, and average."""

    name = "Walsh coefficients are unique"

    def apply(self, inference: Inference) -> Theorem:
        return inference.reasoner.calculate(inference.goal, inference.facts)


class Example(Rule):
    name = "an example proves existence"

    def apply(self, inference: Inference) -> Theorem:
        denial = _first(ForAll, inference.goal)
        value = inference.values(self.at)[denial.variable.name]
        not_this = kernel.specialise(kernel.assume(denial), value)
        if not isinstance(not_this.conclusion, Not):
            raise Refused("the goal does not say that something exists")
        this = inference.reasoner.reach(not_this.conclusion.body, inference.facts)
        absurd = kernel.propositional(Not(TRUE), not_this, this)
        return inference.reach(kernel.discharge(denial, absurd))


class Choice(Rule):
    """The first line used says that something exists, which the others suppose."""

    name = "what exists may be chosen"

    def apply(self, inference: Inference) -> Theorem:
        existence, *others = inference.facts
        chosen = inference.reasoner.reach(inference.goal, tuple(others))
        return inference.reasoner.choose(existence, _first(ForAll, existence.conclusion), chosen)


class IntermediateValue(Rule):
    """The goal is that an equation has a root; there is one between ``low`` and ``high``."""

    name = "the intermediate value theorem"

    def __init__(self, low: str, high: str) -> None:
        super().__init__()
        self.ends = (low, high)

    def apply(self, inference: Inference) -> Theorem:
        reasoner, denial = inference.reasoner, _first(ForAll, inference.goal)
        equation = _first(Relation, denial)
        low, high = (read_term(end, inference.context) for end in self.ends)
        axiom = kernel.intermediate_value(
            equation.left - equation.right, denial.variable, low, high
        )
        root = _apply(axiom, inference)
        between = _first(ForAll, root.conclusion)
        found = reasoner.calculate(equation, (kernel.assume(_first(Not, between.body).body),))
        absurd = kernel.propositional(Not(TRUE), opened(kernel.assume(denial)), found)
        exists = kernel.propositional(inference.goal, kernel.discharge(denial, absurd))
        return reasoner.choose(root, between, exists)


class IndependentSampling(Rule):
    """The goal is that some independent design has given inclusion probabilities."""

    name = "independent sampling exists for any probabilities"

    def apply(self, inference: Inference) -> Theorem:
        match _first(Relation, inference.goal):
            case Relation(Inclusion((index,)), "=", value):
                axiom = kernel.independent_design(Vector(unit(index), value))
                return inference.reach(_apply(axiom, inference))
        raise Refused("the goal gives no inclusion probabilities")


def _apply(axiom: Theorem, inference: Inference) -> Theorem:
    condition = _first(Implies, axiom.conclusion).condition
    return detach(axiom, inference.reasoner.calculate(condition, inference.facts))


def _vanished(total: Term, facts: Facts, reasoner: Reasoner) -> Theorem:
    """The innermost term of a sum or repeated mean is zero; of a square, its root."""
    if isinstance(total, Power):
        zero = reasoner.calculate(Relation(total, "=", ZERO), facts)
        nonzero = Relation(total.base, "!=", ZERO)
        otherwise = kernel.discharge(nonzero, kernel.sign(total, kernel.assume(nonzero)))
        return kernel.propositional(Relation(total.base, "=", ZERO), zero, otherwise)
    if not isinstance(total, Sum | Expect):
        raise Refused("it is neither a sum nor a mean")
    axiom = kernel.vanishing(total)
    premises = conjuncts(_first(Implies, axiom.conclusion).condition)
    every = detach(axiom, *(reasoner.calculate(premise, facts) for premise in premises))
    zero = detach(opened(every))
    deeper = isinstance(total.body, Power | Expect)
    return _vanished(total.body, (zero, *facts), reasoner) if deeper else zero


def _first(kind: type[Kind], tree: Node) -> Kind:
    for node in tree.walk():
        if isinstance(node, kind):
            return node
    raise Refused("the line does not have the form that this rule needs")
