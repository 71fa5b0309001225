import os

import pytest

from exactmm.cli import run
from exactmm.notation import parse
from exactmm.report.html import write_audit
from exactmm.report.html.markup import write_page
from exactmm.report.html.results import formula
from tests.report.browser import CHROMIUM, Browser
from tests.report.small_audit import small_audit

pytestmark = pytest.mark.skipif(
    CHROMIUM is None or os.name != "posix", reason="needs Chromium on the PATH of a POSIX system"
)

NOTES = r"""
\[ V(I_i) = \pi_i - \pi_i^2
          = \pi_i (1 + \pi_i) \]
\input{</math><img src=x><script>alert(1)</script>}
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with Browser(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    (folder / "<i>notes.tex").write_text(NOTES)
    run(["check", str(folder / "<i>notes.tex"), "--html", str(folder / "check.html")])
    write_audit(small_audit(), folder / "audit.html")
    return folder


def node(name):
    return f'.node[href="#lemma:lemma/{name}"]'


@pytest.mark.parametrize("name", ["audit.html", "check.html"])
def test_a_page_loads_nothing_else_and_fits_a_phone(browser, pages, name):
    browser.open(pages / name, width=360, height=700)
    requests = browser.seen("Network.requestWillBeSent")
    assert [each["request"]["url"] for each in requests] == [(pages / name).as_uri()]
    assert browser.seen("Runtime.exceptionThrown") == browser.seen("Log.entryAdded") == []
    assert browser.value("document.documentElement.scrollWidth <= innerWidth")
    assert all(browser.each("math", "e instanceof MathMLElement"))
    assert browser.each("math")


def test_choosing_a_step_shows_its_reason_verdict_and_instance(browser, pages):
    browser.open(pages / "audit.html")
    assert browser.each(".panel h3") == ["total"]
    browser.click(node("mean"))
    [panel] = browser.each(".panel", "e.innerText")
    for text in ("The reason for mean.", "proved", "A worked instance", "left side 1"):
        assert text in panel


def test_choosing_a_hypothesis_lights_what_rests_on_it(browser, pages):
    browser.open(pages / "audit.html")
    browser.click(node("positive"))
    assert browser.each(".node.lit .name") == ["positive", "mean", "total"]
    assert "-3/7" in browser.each(".panel .counterexample")[0]
    browser.click(node("idle"))
    assert browser.each(".node.lit .name") == ["idle"]


def test_a_step_does_not_look_proved_while_it_rests_on_a_refuted_one(browser, pages):
    browser.open(pages / "audit.html")
    assert browser.each(f"{node('mean')} .state") == ["✓ proved"]
    assert browser.each(f"{node('total')} .state") == ["rests on refuted"]


def test_the_map_works_by_keyboard(browser, pages):
    browser.open(pages / "audit.html")
    for _ in range(20):
        browser.press("Tab")
        if browser.each(f"{node('positive')}:focus"):
            break
    browser.press("ArrowDown")
    browser.press("Enter")
    assert browser.each(".panel h3") == ["mean"]


def test_on_a_phone_the_chosen_panel_is_in_view(browser, pages):
    browser.open(pages / "audit.html", width=360, height=500)
    browser.click(node("positive"))
    [top] = browser.each(".panel h3", "e.getBoundingClientRect().bottom")
    assert 0 < top < 500


def test_print_shows_every_step_in_dark_on_light(browser, pages):
    browser.open(pages / "audit.html", scheme="dark")
    assert browser.each("body", "getComputedStyle(e).backgroundColor") != ["rgb(255, 255, 255)"]
    browser.open(pages / "audit.html", scheme="dark", media="print")
    assert browser.each("body", "getComputedStyle(e).backgroundColor") == ["rgb(255, 255, 255)"]
    assert len(browser.each(".panel")) == 5


def test_the_broken_link_is_marked_in_words_with_its_counterexample_beside_it(browser, pages):
    browser.open(pages / "check.html")
    assert browser.each("#display-0 .badge") == ["✓ proved", "✗ refuted"]
    claim, case = browser.each(".link.refuted > *", "e.getBoundingClientRect().toJSON()")
    assert claim["right"] <= case["left"]
    assert browser.each(".lead")[0].startswith("1 of the 3 claims is false")


def test_a_users_text_stays_text(browser, pages):
    browser.open(pages / "check.html")
    assert browser.value("document.title") == "Check of <i>notes.tex"
    assert browser.value("document.querySelectorAll('img, i, script').length") == 1
    assert "<img" in browser.each(".link.unreadable")[0]


def test_the_map_of_theorem_1_shows_what_the_kernel_used(browser, tmp_path):
    page = tmp_path / "audit.html"
    assert run(["audit", "theorem-1", "--html", str(page)]) == 0
    browser.open(page)
    browser.click('.node[href="#theorem-1:setting/unbiased"]')
    lit = {name.rpartition("/")[2] for name in browser.each(".node.lit", "e.href.baseVal")}
    assert lit >= {"correlation", "lower-bound"}
    assert lit.isdisjoint({"orthogonality", "worst-case-above-the-average"})
    assert "a biased estimator" in browser.each(".panel .counterexample")[0]
    assert browser.each(".edge.recomputed", "e.dataset.from")


def test_the_brackets_of_a_pair_have_one_size_where_a_formula_is_broken(browser, tmp_path):
    tall = r"\forall c:\ (\sum_{i=1}^N \frac{r_i^2}{\pi_i} > 0 \land c < 2 \land c > 1)"
    write_page(page := tmp_path / "page.html", "Brackets", formula(parse(tall)))
    browser.open(page)
    marks = browser.each("mo", "[e.textContent, e.getBoundingClientRect().height]")
    opening, closing = (height for text, height in marks if text in "()")
    assert len(browser.each("math")) > 1
    assert opening == pytest.approx(closing, abs=1)
