"""A proof as a graph of its lines, with a panel for each line."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from textwrap import wrap

from exactmm.checking.verdicts import Verdict, weakest
from exactmm.proofs.results import AuditReport, ProofReport, Role, StepReport
from exactmm.report.html.layout import NODE_HEIGHT, NODE_WIDTH, Point, ancestors, lay_out
from exactmm.report.html.markup import Content, Markup, tag
from exactmm.report.html.results import badge, evidence, facts, formula, link, prose
from exactmm.report.phrases import MARKS, counted, place

_ASSUMED = (Role.HYPOTHESIS, Role.SUPPOSITION)
_LETTERS_A_LINE = 18
# Below this share of its size a map is no longer legible, and scrolls instead.
_LEAST_SCALE = 0.6
_WIDE = 700


@dataclass(frozen=True)
class _Map:
    """``shown`` has the proof's lines, and those of other proofs that they use directly."""

    audit: AuditReport
    proof: ProofReport
    shown: Mapping[str, StepReport]
    beneath: Mapping[str, frozenset[str]]

    def anchor(self, step: str) -> str:
        return f"{self.proof.id}:{step}"

    def is_borrowed(self, step: StepReport) -> bool:
        return all(step.id != own.id for own in self.proof.steps)

    def parents(self, step: StepReport) -> Sequence[str]:
        if self.is_borrowed(step):
            return [each for each in self.shown if each in self.beneath[step.id]]
        return (*step.uses, *step.recomputes)

    def resting_on(self, step: StepReport) -> list[str]:
        return [each for each in self.shown if step.id in self.beneath[each]]

    def standing(self, step: StepReport) -> Verdict:
        """A line's own verdict grants what it uses. This one does not."""
        below = (self.audit.steps[each].verdict for each in self.beneath[step.id])
        return weakest([step.verdict, *(each for each in below if not each.claims_nothing)])

    def origin(self, step: StepReport) -> str:
        home = step.id.partition("/")[0]
        titles = (proof.title for proof in self.audit.proofs if proof.id == home)
        return next(titles, home.replace("-", " ").capitalize())


def proof_map(audit: AuditReport, proof: ProofReport) -> Markup:
    own = {step.id: step for step in proof.steps}
    cited = (each for step in proof.steps for each in (*step.uses, *step.recomputes))
    used = {each: audit.steps[each] for each in cited if each not in own}
    beneath = ancestors({name: step.uses for name, step in audit.steps.items()})
    view = _Map(audit, proof, own | used, beneath)
    conclusions = [step for step in proof.steps if step.role == Role.CONCLUSION]
    first = (conclusions or proof.steps)[-1]
    panels = tag(
        "div.panels", (_panel(view, step) for step in view.shown.values()), aria_live="polite"
    )
    return tag("div.proof", _drawing(view), panels, data_first=view.anchor(first.id))


def _drawing(view: _Map) -> Markup:
    graph = {name: view.parents(step) for name, step in view.shown.items()}
    joined = {name for child, parents in graph.items() if parents for name in (child, *parents)}
    stated = {
        n for n, step in view.shown.items() if step.role in (Role.HYPOTHESIS, Role.CONCLUSION)
    }
    layout = lay_out(
        {name: parents for name, parents in graph.items() if name in joined | stated},
        top=[name for name, step in view.shown.items() if step.role == Role.HYPOTHESIS],
    )
    edges = (
        tag(
            "path.edge" + ".recomputed" * (a in view.shown[b].recomputes),
            d=_curve(points),
            data_from=view.anchor(a),
            data_to=view.anchor(b),
        )
        for (a, b), points in layout.routes.items()
    )
    in_reading_order = sorted(layout.centres.items(), key=lambda entry: entry[1][::-1])
    drawing = tag(
        "svg",
        edges,
        (_node(view, view.shown[name], centre) for name, centre in in_reading_order),
        viewBox=f"0 0 {layout.width:g} {layout.height:g}",
        style=f"max-width:{layout.width:g}px;min-width:{layout.width * _LEAST_SCALE:.0f}px",
        role="group",
        aria_label=f"Proof map of {view.proof.title}",
    )
    apart = [step for name, step in view.shown.items() if name not in layout.centres]
    groups = {
        "definitions": [step for step in apart if step.role == Role.DEFINITION],
        "checked, not needed": [step for step in apart if step.role != Role.DEFINITION],
    }
    rows = (
        (word, [_mention(view, s.id) for s in steps]) for word, steps in groups.items() if steps
    )
    wide = ".wide" * (layout.width > _WIDE)
    return tag(f"div.map{wide}", tag("div.scroll", drawing), facts(rows))


def _curve(centres: Sequence[Point]) -> str:
    """Straight through each row that it crosses, curved between rows, and ending in an arrow."""
    half = NODE_HEIGHT / 2
    parts: list[str] = []
    for (x, y), (next_x, next_y) in pairwise(centres):
        middle = (y + next_y) / 2
        parts.append(f"{'L' if parts else 'M'}{x:g} {y + half:g}")
        parts.append(
            f"C{x:g} {middle:g} {next_x:g} {middle - 5:g} {next_x:g} {next_y - half - 6:g}"
        )
    return "".join(parts) + "v5m-3.5 -5l3.5 5l3.5 -5"


def _node(view: _Map, step: StepReport, centre: Point) -> Markup:
    lines = wrap(_title(step), _LETTERS_A_LINE, max_lines=2, placeholder="…")
    standing, borrowed = view.standing(step), view.is_borrowed(step)
    if step.role in _ASSUMED:
        state = str(step.role)
    elif standing != step.verdict:
        state = f"rests on {standing}"
    else:
        state = f"{MARKS[standing]} {view.origin(step) if borrowed else standing}"
    top = -3 - 7 * (len(lines) - 1)
    return tag(
        f"a.node.{step.role}.{standing}{'.borrowed' * borrowed}",
        tag("title", f"{_title(step)}: {step.role}, {standing}"),
        tag(
            "rect",
            x=-NODE_WIDTH / 2,
            y=-NODE_HEIGHT / 2,
            width=NODE_WIDTH,
            height=NODE_HEIGHT,
            rx=20 if step.role in _ASSUMED else 6,
        ),
        (tag("text.name", line, y=top + 14 * k) for k, line in enumerate(lines)),
        tag("text.state", state, y=top + 14 * len(lines) + 2),
        href=f"#{view.anchor(step.id)}",
        transform=f"translate({centre[0]:g} {centre[1]:g})",
    )


def _title(step: StepReport) -> str:
    return step.name.replace("-", " ").replace("_", " ")


def _mention(view: _Map, name: str) -> Markup:
    step = view.shown[name]
    doubt = "" if step.verdict.meets(Verdict.PROVED) else f" ({step.verdict})"
    return tag("a.mention", _title(step), doubt, href=f"#{view.anchor(name)}")


def _panel(view: _Map, step: StepReport) -> Markup:
    assumed = step.role in _ASSUMED
    lit = view.resting_on(step) if assumed else view.parents(step)
    kind = f"{step.role} from {view.origin(step)}" if view.is_borrowed(step) else str(step.role)
    return tag(
        f"article.panel{'.borrowed' * view.is_borrowed(step)}",
        tag(
            "p.caption",
            kind,
            ", not displayed in the paper" if step.added and not assumed else None,
        ),
        tag("h3", _title(step)),
        tag("p", prose(step.why)) if step.why else None,
        _assumption(view, step) if assumed else _argument(view, step),
        id=view.anchor(step.id),
        data_lights=" ".join(map(view.anchor, lit)),
    )


def _argument(view: _Map, step: StepReport) -> Iterator[Content]:
    rows: list[tuple[str, Content]] = [("by", step.rule)] if step.rule else []
    for word, names in (("uses", step.uses), ("recomputes", step.recomputes)):
        if mentions := [_mention(view, name) for name in names if name in view.shown]:
            rows.append((word, mentions))
    if (standing := view.standing(step)) != step.verdict:
        rows.append(
            ("but", f"The verdict below grants what it uses, and some of that is {standing}.")
        )
    yield facts(rows)
    if not step.results:
        yield badge(step.verdict), map(formula, step.trees)
    results = list(step.results)
    if example := view.proof.example:
        cases = (example.cases.get((step.id, x.tree)) if x.tree else None for x in results)
        results = [replace(x, example=case) for x, case in zip(results, cases, strict=True)]
        for name in sorted(example.unmet & view.beneath[step.id]):
            supposed = _title(view.audit.steps[name])
            yield tag("p.caption", f"It supposes “{supposed}”, which fails in the running example.")
    first = next((result for result in results if result.example), None)
    for result in results:
        where = place(result) if view.audit.manuscript else None
        yield link(result, where=where, unfolded=result is first)


def _assumption(view: _Map, step: StepReport) -> Iterator[Content]:
    yield map(formula, step.trees)
    count = counted(len(view.resting_on(step)), "line")
    if step.role == Role.SUPPOSITION:
        yield tag("p", f"Supposed for a while and then discharged. It leads to {count} of the map.")
    else:
        yield tag("p", f"Resting on it: {count} of the map.")
    if view.proof.example and step.id in view.proof.example.unmet:
        yield tag("p", "It fails in the running example.")
    for necessity in view.proof.necessity:
        if necessity.hypothesis == step.id:
            yield tag(
                "div.counterexample" if necessity.needed else "div",
                tag("p.caption", "Without it" if necessity.needed else "Not needed"),
                tag("p", prose(necessity.summary)),
                evidence(necessity.evidence),
            )
