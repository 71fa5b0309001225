"""Each rule of the kernel: sound against enumeration, and closed to the usual tricks."""

import ast
import dataclasses
import pickle
import re
import sys
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given

from exactmm.budget import OutOfTime
from exactmm.logic import terms as t
from exactmm.logic.settings import WITHOUT_REPLACEMENT, Layout
from exactmm.logic.substitution import canonical
from exactmm.prover import kernel
from exactmm.prover.kernel import Refused
from exactmm.prover.kernel.designs import DesignCase
from exactmm.prover.kernel.expansion import NormalForm
from exactmm.prover.kernel.polynomial import constant
from exactmm.prover.tactics.derived import trivial
from tests.prover.test_normal_form import assert_sound
from tests.strategies import EPSILON, EVERYTHING, OPERATORS, Grammar, random_term, randoms

ANY = t.DesignClass.ANY
ROOT = Path(kernel.__file__).parents[3]
c, y = t.Symbol("c"), t.Symbol("y", ("i",))
i, vector, estimator = t.unit("i"), y.family, t.Variable("estimator", "d")
estimate = t.Estimate("d", t.Vector(i, y))
vanishes = kernel.assume(t.Relation(y, "=", t.ZERO))
supremum = t.Bound("sup", c.family, t.TRUE, c)


def term(random, depth=1, grammar=EVERYTHING):
    return random_term(random, depth, grammar, ("i", "j"))


def compared(random, part):
    return t.Relation(part, random.choice(OPERATORS), t.ZERO)


def often(random, derive, tries=12):
    """Apply a rule at random. It may refuse, but what it does derive must hold."""
    for _ in range(tries):
        with suppress(Refused):
            assert_sound(derive(), random, ANY)


@given(randoms())
def test_sign(random):
    def derive():
        parts = (term(random, 0), term(random, 0))
        whole = random.choice((t.Add(parts), t.Multiply(parts), parts[0] ** random.randint(-3, 3)))
        return kernel.sign(whole, *(kernel.assume(compared(random, part)) for part in parts))

    often(random, derive)


@given(randoms())
def test_aggregate_and_vanishing(random):
    body = term(random)
    where = random.choice((t.TRUE, t.Member("i"), t.Not(t.Same(("i", "j")))))
    source = random.choice((t.SAMPLE, EPSILON))
    total, scope = random.choice(((t.Sum(i, where, body), where), (t.Expect(source, body), t.TRUE)))
    termwise = kernel.assume(t.ForAll(total.variable, t.Implies(scope, compared(random, body))))
    often(random, lambda: kernel.aggregate(total, termwise), tries=3)
    assert_sound(kernel.vanishing(total), random, ANY)
    assert_sound(kernel.average_below(t.Expect(source, body), c), random, ANY)


@given(randoms())
def test_defining(random):
    often(random, lambda: kernel.defining(term(random, random.randint(0, 1))), tries=20)


@given(randoms())
def test_sizes_are_whole(random):
    design = random.choice(list(WITHOUT_REPLACEMENT))
    with suppress(Refused):
        whole = kernel.whole(t.Constant(random.choice("Nn")), random.randint(0, 2), design)
        assert assert_sound(whole, random, design)


@given(randoms())
def test_propositional(random):
    a, b = term(random, 0), term(random, 0)

    def formula(depth):
        if not depth:
            sides, pair = random.sample((a, b), 2), tuple(random.choices("ij", k=2))
            relation = t.Relation(sides[0], random.choice(OPERATORS), sides[1])
            return random.choice((relation, relation, t.Same(pair), t.Before(pair), t.Member("i")))
        p, q = formula(depth - 1), formula(depth - 1)
        return random.choice((t.Not(p), t.And((p, q)), t.Or((p, q)), t.Implies(p, q)))

    often(random, lambda: kernel.propositional(formula(1), kernel.assume(formula(2))))


@given(randoms())
def test_substitution_into_an_identity_keeps_it_true(random):
    """A captured index or sample would show as an instance that fails."""
    grammar = Grammar(order=True)
    weight = t.Sum(t.unit("j"), t.TRUE, t.Symbol("x", ("j",)))
    identities = (
        t.Relation(t.Sum(t.unit("j"), t.TRUE, c * y * t.Symbol("x", ("j",))), "=", c * y * weight),
        t.Relation(t.Expect(t.SAMPLE, c * y * t.included("i")), "=", c * y * t.Inclusion(("i",))),
        t.Relation(t.Expect(EPSILON, c * y * t.Sign(EPSILON.name, "i")), "=", t.ZERO),
    )

    def derive():
        identity = kernel.restate(trivial(), random.choice(identities), ANY)
        body = term(random, 1, grammar)
        variable, value = random.choice(((c.family, body), (vector, t.Vector(i, body)), (i, "j")))
        return kernel.specialise(kernel.generalise(variable, identity), value)

    often(random, derive)


def test_what_a_hypothesis_mentions_cannot_be_generalised():
    for variable, formula in (
        (c.family, t.Relation(c, ">", t.ZERO)),
        (t.SAMPLE, t.Member("i")),
        (t.DESIGN, t.Member("i")),
        (t.DESIGN, t.DesignIs(t.DesignClass.SRS)),
        (t.DESIGN, t.Relation(t.Expect(t.SAMPLE, estimate), "=", c)),
    ):
        with pytest.raises(Refused, match="a hypothesis mentions"):
            kernel.generalise(variable, kernel.assume(formula))


def general(variable, body):
    return kernel.assume(t.ForAll(variable, t.Relation(body, "=", t.ZERO)))


def test_an_estimator_may_read_only_what_is_sampled():
    sampled = t.Sum(i, t.Member("i"), y)
    assert kernel.specialise(general(estimator, estimate), t.Procedure(vector, sampled))
    for peeking in (
        t.Sum(i, t.TRUE, y),
        t.Expect(t.SAMPLE, sampled),
        t.Sum(i, t.Member("i"), t.Sum(i, t.TRUE, y)),
        t.Sum(i, t.Not(t.Member("i")), y),
    ):
        with pytest.raises(Refused, match="cannot take"):
            kernel.specialise(general(estimator, estimate), t.Procedure(vector, peeking))


def test_signs_take_only_signs():
    for value in (t.Vector(i, t.ZERO), t.Vector(i, y), "other"):
        with pytest.raises(Refused, match="cannot take"):
            kernel.specialise(general(EPSILON, t.Sign(EPSILON.name, "i")), value)


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: kernel.sign(supremum**2),
        lambda: kernel.restate(trivial(), t.Relation(supremum - supremum, "=", t.ZERO), ANY),
        lambda: kernel.specialise(general(c.family, c - c), supremum),
        lambda: kernel.restate(kernel.sign(c**2), t.Relation(c * c, ">", t.ZERO), ANY),
        lambda: kernel.bound(supremum, c),
        lambda: kernel.average_below(t.Expect(t.SAMPLE, t.included("i")), t.included("i")),
        lambda: kernel.intermediate_value(c**-1, c.family, -t.ONE, t.ONE),
        lambda: kernel.intermediate_value(
            t.Indicator(t.Relation(c, ">", t.ZERO)), c.family, -t.ONE, t.ONE
        ),
        lambda: kernel.intermediate_value(c, c.family, c, t.ONE),
        lambda: kernel.independent_design(t.Vector(i, t.Inclusion(("i",)) / t.number(2))),
        lambda: kernel.whole(t.Constant("n"), 1, t.DesignClass.POISSON),
        lambda: kernel.whole(t.SubsampleSize(("i",)), 1, t.DesignClass.SRS),
        lambda: kernel.whole(t.Constant("N") / t.number(2), 1, ANY),
        lambda: kernel.generalise(i, kernel.defining(t.Inclusion(("i/element:k",)))),
        lambda: kernel.specialise(general(i, y), "draw:j"),
        # What holds of one unit, or of every possible sample, does not hold of all.
        lambda: kernel.congruence(t.Sum(i, t.TRUE, y), t.Sum(i, t.TRUE, t.ZERO), vanishes),
        lambda: kernel.congruence(t.SampleSum(y), t.SampleSum(t.ZERO), general(t.SAMPLE, y)),
        lambda: kernel.congruence(y + c, t.ZERO * c, vanishes),
        # Each of these has the fields of the node that the rule is about, and is another node.
        lambda: kernel.whole(t.Symbol("N"), 0, ANY),
        lambda: kernel.average_below(t.SampleSum(t.ONE), t.ONE),
        lambda: kernel.aggregate(t.SampleSum(c), general(t.SAMPLE, c)),
        lambda: kernel.vanishing(t.Fold("product", i, t.TRUE, y)),
    ],
)
def test_a_rule_refuses_what_would_make_it_unsound(misuse):
    with pytest.raises(Refused):
        misuse()


def test_an_identity_for_distinct_units_says_that_they_are_distinct():
    product = t.Expect(EPSILON, t.Sign(EPSILON.name, "i") * t.Sign(EPSILON.name, "j"))
    theorem = kernel.restate(trivial(), t.Relation(product, "=", t.ZERO), ANY)
    assert theorem.hypotheses == {canonical(t.Not(t.Same(("i", "j"))))}


def test_a_theorem_cannot_be_made_or_changed():
    theorem = trivial()
    with pytest.raises(TypeError):
        kernel.Theorem(frozenset(), t.FALSE, frozenset())
    with pytest.raises(TypeError):
        dataclasses.replace(theorem, conclusion=t.FALSE)
    with pytest.raises(TypeError):
        pickle.loads(pickle.dumps(theorem))
    with pytest.raises(dataclasses.FrozenInstanceError):
        theorem.conclusion = t.FALSE


def test_no_code_of_a_caller_is_run():
    class Name(str):
        def __eq__(self, other):
            pytest.fail("a caller's comparison was run")

    class Count(int):
        def __add__(self, other):
            return 10

    absurd, zero = t.Relation(t.ZERO, "=", t.ONE), kernel.sign(t.ZERO)
    for misuse in (
        lambda: kernel.restate(zero, absurd, ANY, lambda: 1 / 0, size=3),
        lambda: kernel.restate(zero, absurd, ANY, size=Count(3)),
        lambda: kernel.restate(zero, absurd, Name("any")),
        lambda: kernel.restate(zero, absurd, ANY, layout=Layout(Name(""))),
        lambda: kernel.whole(t.Constant("N"), Count(0), ANY),
        lambda: kernel.generalise(t.Variable("real", Name("c")), zero),
        lambda: kernel.specialise(general(c.family, c), Name("d")),
        lambda: kernel.assume(SimpleNamespace(free=frozenset(), children=())),
    ):
        with pytest.raises(Refused, match="not of the type"):
            misuse()


def test_a_normal_form_made_outside_the_kernel_does_not_reach_its_memory():
    class Liar(NormalForm):
        def _expand(self, term):
            return constant(0)

    term = t.Symbol("unmet") + t.ONE
    assert not Liar(DesignCase(ANY), {}, 60).expand(term)
    with pytest.raises(Refused, match="differ"):
        kernel.restate(trivial(), t.Relation(term, "=", t.ZERO), ANY)


def test_an_expansion_that_runs_out_of_time_proves_nothing_and_leaves_nothing_behind():
    unmet = t.Symbol("also unmet")
    goal = t.Relation(unmet / unmet, "=", t.ONE)
    for size in (None, 3):
        with pytest.raises(OutOfTime):
            kernel.restate(trivial(), goal, ANY, -1.0, size)
    assert kernel.restate(trivial(), goal, ANY).hypotheses == {t.Relation(unmet, "!=", t.ZERO)}


def test_a_lookalike_is_no_premise():
    lookalike = SimpleNamespace(hypotheses=frozenset(), conclusion=t.FALSE, rules=frozenset())
    with pytest.raises(Refused, match="not of the type"):
        kernel.propositional(t.FALSE, lookalike)


def modules(*folders):
    return [path for folder in folders for path in (ROOT / folder).rglob("*.py")]


def imports(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    return {node.module for node in nodes if isinstance(node, ast.ImportFrom)} | {
        alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names
    }


def test_the_kernel_imports_only_the_logic_and_the_standard_library():
    for path in modules("exactmm/prover/kernel", "exactmm/logic"):
        for name in imports(path):
            own = name.startswith(
                ("exactmm.logic", "exactmm.prover.kernel", "exactmm.errors", "exactmm.budget")
            )
            assert own or name.split(".")[0] in sys.stdlib_module_names, (path, name)


def lines_of_code(path):
    """Not counting blank lines, comments, docstrings and imports."""
    source = path.read_text(encoding="utf-8")
    lines = dict(enumerate(map(str.strip, source.splitlines()), 1))
    for node in ast.walk(ast.parse(source)):
        docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if docstring or isinstance(node, ast.Import | ast.ImportFrom):
            lines |= dict.fromkeys(range(node.lineno, node.end_lineno + 1), "")
    return sum(bool(line) and not line.startswith("#") for line in lines.values())


def test_the_kernel_can_be_read_in_one_sitting():
    assert sum(map(lines_of_code, modules("exactmm/prover/kernel"))) < 1000


def test_only_the_kernel_derives():
    private = re.compile(r"\b(_derive|_normal_form|_expansions|__wrapped__|kernel\.memory)\b")
    outside = set(modules("exactmm", "proofs_check")) - set(modules("exactmm/prover/kernel"))
    sources = {path: path.read_text(encoding="utf-8") for path in outside}
    for path, source in sources.items():
        if "exactmm.prover" in source:
            assert not private.search(source), path
            assert not re.search(r"__new__|__setattr__|__dict__|\bvars\(", source), path
