"""Whatever is typed, reading it gives items or an InputError, and nothing enormous gets through."""

from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exactmm.errors import InputError
from exactmm.notation import to_latex, to_mathml, to_unicode
from exactmm.notation.source import Source
from exactmm.reading import (
    Context,
    Link,
    Undefined,
    Unreadable,
    read_display,
    read_estimator,
    read_statement,
    read_vector,
    show,
)

LINES = (Path(__file__).parent / "styles.txt").read_text(encoding="utf-8").splitlines()
FORMULAS = [line.split(maxsplit=1)[1] for line in LINES if line[:1] not in ("", "#", "%")]
PIECES = r"""
    \sum \sum_s \sum_U \sum_{i\ne j} \prod \max \sup \inf_\delta \int E V P Cov I \pi \Delta y x n N
    S s U p i j k _ ^ { } ( ) [ ] \{ \} | \| = < \le \ne \in \ni := =: + - / \cdot , ; : . ! ' 0 1 2
    \frac \binom \sqrt \hat \mathbf \text{if} \text{otherwise} \quad & \\ \dots \forall \exists
    \land \neg \Rightarrow \Leftrightarrow \mid \Theta \delta \varepsilon T f \left \right \over
    \begin{cases} \end{cases} \substack \underbrace \# \langle \rangle \subset \setminus _i _S (y)
""".split()  # noqa: SIM905
CONTEXT = (
    Context()
    .signs(r"\varepsilon")
    .estimator(r"\delta")
    .let(r"T(y) = \sum_i y_i")
    .let(r"\Theta = \prod_i [a_i, b_i]")
    .let("f = n/N")
)


@st.composite
def damaged(draw):
    text = draw(st.sampled_from(FORMULAS))
    start = draw(st.integers(0, len(text)))
    end = draw(st.integers(start, min(start + 12, len(text))) | st.just(len(text)))
    inserted = draw(st.lists(st.sampled_from(PIECES), max_size=2))
    return " ".join([text[:start], *inserted, text[end:]])


def read_in_every_way(text):
    for design in ("any", "srs", "stratified", "two-stage(replacement, srs)"):
        start = CONTEXT.with_design(design)
        items, _ = read_display(Source.of(text), start, following=Source.of("x"), lenient=True)
        for item in items:
            assert item.line >= 1
            assert to_mathml(item.tree).startswith("<math")
            to_unicode(item.tree), to_latex(item.tree)
            assert show(item.claim.formula) if isinstance(item, Link) else True
    for read in (read_statement, read_vector, read_estimator):
        with suppress(InputError):
            show(read(text, CONTEXT))
    for change in (CONTEXT.let, CONTEXT.assume, CONTEXT.signs, CONTEXT.directive):
        with suppress(InputError):
            change(text)


@settings(max_examples=300)
@given(
    damaged() | st.lists(st.sampled_from(PIECES), max_size=12).map(" ".join) | st.text(max_size=12)
)
def test_nothing_crashes(text):
    read_in_every_way(text)


def only_item(text, context=CONTEXT):
    (item,), _ = read_display(Source.of(text), context)
    return item


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("10^{10^{10}} = 1", Undefined, "limit of 1,000"),
        ("((x^{99})^{99})^{99} = 1", Undefined, "multiply out"),
        ("2^{N!} = 1", Undefined, "exponent"),
        ("(N!)! = 1", Undefined, "too large"),
        ("9" * 5000 + " = 1", Undefined, "digits"),
        ("V(" * 30 + "I_i" + ")" * 30 + " = 0", Undefined, "too large"),
        ("(" * 3000 + "x" + ")" * 3000 + " = 1", Unreadable, "nested"),
        ("{" * 3000 + "x" + "}" * 3000 + " = 1", Unreadable, "nested"),
        (r"\hat" * 3000 + " x = 1", Unreadable, "nested"),
        ("-" * 3000 + "x = 1", Unreadable, "nested"),
        ("N" + "!" * 3000 + " = 1", Unreadable, "nested"),
        (r"\sum_i" * 1500 + " x = 1", Undefined, "nested"),
        (r"\sum" * 1500 + " x = 1", Undefined, "nested"),
        ("x+" * 20_000 + "x = 1", Unreadable, "longer than"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_limit_is_named(text, kind, words):
    item = only_item(text)
    assert isinstance(item, kind)
    assert words in item.message


@pytest.mark.parametrize(
    ("step", "use"),
    [
        ("a_{{{new}}} = a_{{{old}}} + a_{{{old}}}", "a_{35}"),
        ("a_{{{new}}} = a_{{{old}}}^9", "a_{35}"),
        ("g_{{{new}}}(x) = g_{{{old}}}(g_{{{old}}}(x))", "g_{35}(2)"),
    ],
)
def test_definitions_that_blow_up_are_refused(step, use):
    context = Context().let("a_0 = 7").let("g_0(x) = x + x")
    for k in range(35):
        context = context.let(step.format(new=k + 1, old=k))
    assert isinstance(only_item(f"1 = {use}", context), Undefined)


def test_a_cycle_is_an_error():
    with pytest.raises(InputError, match="in terms of itself"):
        Context().let("a = b + 1").let("b = a + 1")
