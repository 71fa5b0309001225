"""Random sequences of the kernel's rules, on terms good and bad. Each theorem must hold.

`python -m tests.prover.test_sequences 20000` makes a longer run.
"""

import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest

from exactmm.logic import terms as t
from exactmm.logic.sorts import sort_of
from exactmm.prover import kernel
from exactmm.prover.tactics.derived import trivial
from tests.prover.nested import (
    FREE_INDICES,
    event,
    nested_term,
    random_index,
    random_setting,
    worlds_that_bear_out,
)
from tests.strategies import EPSILON, EVERYTHING, OPERATORS, random_term

LARGEST = 6000
REAL = t.Variable("real", "c")
BINDABLE = (REAL, t.Variable("vector", "y"), t.unit("i"), t.SAMPLE, t.SUBSAMPLE, t.DESIGN, EPSILON)


class Agreeable(str):
    """A name that claims to be any other."""

    __hash__ = str.__hash__

    def __eq__(self, other):
        return True


class Sequence:
    """Each method named after a rule proposes arguments that the rule has a fair chance to take."""

    def __init__(self, seed):
        self.random = Random(seed)
        self.setting = random_setting(self.random)
        self.indices = self.random.choice(FREE_INDICES)
        self.theorems = [trivial()]

    def pick(self, *options):
        return self.random.choice(options)

    def term(self, depth=1):
        if self.random.random() < 0.1:
            # Binders over whatever comes to hand. Most of these cannot be built.
            variable, body = self.pick(*BINDABLE), self.term(0) * t.Symbol("c")
            bound = self.pick(
                lambda: t.Sum(variable, t.TRUE, body), lambda: t.Expect(variable, body)
            )
            return t.Expect(t.SAMPLE, bound() * t.included("i"))
        if self.random.random() < 0.3:
            return random_term(self.random, depth, EVERYTHING, ("i", "j"))
        return nested_term(self.random, depth, self.indices, division=True)

    def relation(self):
        return t.Relation(
            self.term(), self.pick(*OPERATORS), self.pick(t.ZERO, t.ZERO, self.term(0))
        )

    def theorem(self, kind=t.Formula):
        fitting = [each for each in self.theorems if isinstance(each.conclusion, kind)]
        return self.pick(*fitting[-4:] or self.theorems)

    def part(self, theorem, kind):
        trees = (theorem.conclusion, *sorted(theorem.hypotheses, key=repr))
        return self.pick(
            *[x for tree in trees for x in tree.walk() if isinstance(x, kind)] or [t.ONE]
        )

    def total(self):
        index = random_index(self.random, self.indices)
        inner = (*(i for i in self.indices if not i.startswith(f"{index}/")), index)
        where, body = event(self.random, inner, index), nested_term(self.random, 0, inner)
        source = self.pick(t.SAMPLE, t.SUBSAMPLE, EPSILON)
        return self.pick(t.Sum(t.unit(index), where, body), t.Expect(source, self.term(0)))

    def assume(self):
        relation = self.relation()
        return (self.pick(relation, t.ForAll(self.pick(*BINDABLE), relation)),)

    def discharge(self):
        theorem = self.theorem()
        return self.pick(t.TRUE, *sorted(theorem.hypotheses, key=repr)), theorem

    def propositional(self):
        premises = (self.theorem(), self.theorem())
        p, q = (self.part(each, t.Formula) for each in premises)
        return self.pick(p, t.Not(p), t.Or((p, q)), t.Implies(q, p), t.FALSE), *premises

    def generalise(self):
        theorem = self.theorem()
        return self.pick(*sorted(theorem.conclusion.free) or BINDABLE), theorem

    def specialise(self):
        theorem = self.theorem(t.ForAll)
        name = getattr(theorem.conclusion, "variable", REAL).name
        names = (*map(sort_of(name).named, "ijkl"), "i/element:k", Agreeable("j"))
        vector = t.Vector(t.unit("i"), nested_term(self.random, 1, ("i",)))
        return theorem, self.pick(*names, self.term(), self.term(), vector, vector)

    def congruence(self):
        theorem = self.theorem(t.Relation)
        other, total = self.term(0), self.total()
        sides = [self.part(theorem, t.Term), self.part(theorem, t.Term)]
        if isinstance(theorem.conclusion, t.Relation) and self.random.random() < 0.8:
            sides = theorem.conclusion.children
        if self.random.random() < 0.4:
            equal = t.Implies(getattr(total, "where", t.TRUE), t.Relation(sides[0], "=", sides[1]))
            theorem = kernel.generalise(total.variable, kernel.propositional(equal, theorem))
            return *(type(total)(*total.parts[:-1], side) for side in sides), theorem
        around = (lambda x: x**-1, lambda x: t.Relation(x, "<", other), lambda x: other * x)
        first = self.pick(*around, lambda x: type(total)(*total.parts[:-1], x))
        return first(sides[0]), self.pick(first, first, *around)(sides[1]), theorem

    def restate(self):
        theorem, (design, layout) = self.theorem(t.Relation), self.setting
        known = (
            theorem.conclusion if isinstance(theorem.conclusion, t.Relation) else self.relation()
        )
        term = self.term(2)
        normal = kernel.normal_form(term, design, layout=layout).term
        right = known.right + self.pick(normal, normal, normal, self.term(0))
        goal = t.Relation(known.left + term, self.pick(known.operator, *OPERATORS), right)
        seconds = self.pick(60.0, 60.0, 60.0, lambda: 1 / 0)
        return theorem, goal, design, seconds, self.pick(None, None, 1, 2, 3), layout

    def sign(self):
        premises = (self.theorem(t.Relation), self.theorem(t.Relation))
        a, b = (getattr(each.conclusion, "left", t.ONE) for each in premises)
        return self.pick(a + b, a * b, a ** self.random.randint(-2, 3)), *premises

    def aggregate(self):
        total = self.total()
        compared = t.Relation(total.body, self.pick(*OPERATORS), t.ZERO)
        where = self.pick(getattr(total, "where", t.TRUE), t.TRUE)
        return total, kernel.assume(t.ForAll(total.variable, t.Implies(where, compared)))

    def vanishing(self):
        return (self.total(),)

    def whole(self):
        sizes = (t.Constant("N"), t.Constant("n"), t.Constant("pi"), t.Size("draw"))
        size = self.pick(*sizes, t.SubsampleSize(("i",)), t.Size("element", ("i",)), self.term(0))
        size = self.pick(size, size, size - self.pick(*sizes), size / t.number(2))
        return size, self.random.randint(0, 2), *self.setting

    def defining(self):
        return (self.pick(*(x for x in self.term().walk() if isinstance(x, t.Term))),)

    def transitive(self):
        return self.term(0), self.term(0), self.term(0)

    def average_below(self):
        return self.total(), self.term(0)

    # Enumeration cannot read what these three conclude, but it can read what follows from that.
    def bound(self):
        return t.Bound(
            self.pick("sup", "inf"), self.pick(*BINDABLE), t.TRUE, self.term()
        ), self.term(0)

    def intermediate_value(self):
        return self.term() * t.Symbol("c"), self.pick(*BINDABLE), self.term(0), self.term(0)

    def independent_design(self):
        return (t.Vector(t.unit("i"), self.term(0)),)


RULES = [name for name in kernel.__all__ if name.islower() and name != "normal_form"]
UNREADABLE = {"bound", "intermediate_value", "independent_design"}
FAVOURED = ["restate"] * 3 + ["generalise", "specialise", "propositional", "congruence"] * 2


def borne_out(seed, length=14):
    """The rule of each theorem of one sequence whose hypotheses some world met."""
    sequence, rules = Sequence(seed), []
    for name in sequence.random.choices(RULES + FAVOURED, k=length):
        with suppress(kernel.Refused, t.IllSorted):
            theorem = getattr(kernel, name)(*getattr(sequence, name)())
            if sum(len(repr(x)) for x in (theorem.conclusion, *theorem.hypotheses)) < LARGEST:
                sequence.theorems.append(theorem)
                if worlds_that_bear_out(theorem, sequence.random, sequence.setting, tries=2):
                    rules.append(name)
    return rules


def run(count):
    return Counter(name for seed in range(count) for name in borne_out(seed))


def test_every_theorem_holds():
    checked = run(70)
    assert [name for name in RULES if checked[name] < 5 and name not in UNREADABLE] == []


FAULTS = {
    "a caller's exception is taken for a vacuous case": """
from types import SimpleNamespace
from exactmm.prover.kernel import arithmetic, memory
budget = memory.Budget
memory.Budget = lambda given: SimpleNamespace(check=given) if callable(given) else budget(given)
arithmetic.ZeroDenominator = (arithmetic.ZeroDenominator, ZeroDivisionError)
def restate(*arguments, ungated=kernel.restate.__wrapped__):
    try:
        return ungated(*arguments)
    except ZeroDivisionError:
        raise kernel.Refused from None
kernel.restate = lambda *given: (restate if callable(given[3]) else gated)(*given)
""",
    "a sum may range over a real": """
from exactmm.logic import terms
fault = terms._binding_fault
lax = lambda node, bound: (type(node), bound.kind) == (terms.Sum, "real")
terms._binding_fault = lambda *given: "" if lax(*given) else fault(*given)
""",
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_that_is_put_back_is_found(fault):
    """In a process of its own, since the kernel remembers what it expands."""
    start = "from exactmm.prover import kernel\ngated = kernel.restate"
    script = f"{start}{FAULTS[fault]}from tests.prover.test_sequences import run\nrun(300)"
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)
    assert "\nAssertionError: Theorem(" in done.stderr


if __name__ == "__main__":
    print(run(int(sys.argv[1])))
