"""Results as JSON fields. Exact numbers are strings; a field that does not apply is left out."""

from collections.abc import Mapping

from exactmm.checking.results import Result
from exactmm.checking.run import Run
from exactmm.logic.settings import spelled
from exactmm.reading.section import Section
from exactmm.report.cases_json import case_fields

Fields = dict[str, object]


def applicable(fields: Mapping[str, object]) -> Fields:
    return {name: value for name, value in fields.items() if value not in (None, "", (), [], {})}


def run_fields(run: Run) -> Fields:
    results = [
        result_fields(result) | ({"accepted": True} if k in run.accepted else {})
        for k, result in enumerate(run.results)
    ]
    return {"results": results, "contexts": list(map(_context_fields, run.sections))}


def _context_fields(section: Section) -> Fields:
    return {
        "file": section.file,
        "line": section.line,
        "title": section.title,
        "directives": section.directives,
        "evidence": {directive: lines for directive, lines in section.evidence.items() if lines},
    }


def result_fields(result: Result) -> Fields:
    always = {
        "file": result.file,
        "line": result.line,
        "formula": result.formula,
        "verdict": result.verdict,
    }
    return always | applicable(
        {
            "cell": result.cell,
            "design": result.design and spelled(result.design, result.layout),
            "suspect": result.suspect or None,
            "cause": result.cause,
            "cure": result.cure,
            "max_n": result.max_n,
            "instances": result.instances if result.verdict == "tested" else None,
            "provided": result.provided,
            "message": result.message or "; ".join(result.hints),
            "conventions": result.conventions,
            "constants": result.constants if result.counterexample else None,
            "hints": result.hints,
            "counterexample": result.counterexample and case_fields(result.counterexample),
        }
    )
