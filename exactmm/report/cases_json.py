"""An instance as JSON fields. Exact numbers are strings; what does not apply is left out."""

from exactmm.checking.cases import Case
from exactmm.finite import Stage
from exactmm.logic.sorts import letter_of
from exactmm.logic.terms import Symbol
from exactmm.notation import to_latex
from exactmm.report.cases import exact_text, population_size


def case_fields(case: Case) -> dict[str, object]:
    always = {
        "N": population_size(case),
        **_selection(case),
        "values": {latex_name(symbol): exact_text(value) for symbol, value in case.values.items()},
        "left": exact_text(case.left),
        "right": exact_text(case.right),
    }
    some = {
        "groups": [{"size": group.size, **_selection(group)} for group in case.groups],
        "bounds": bounds(case),
        "subsamples": [list(sample) for sample in case.subsamples_by_draw],
        "indices": indices(case),
        "signs": dict(case.signs),
        "estimator": case.estimator and to_latex(case.estimator),
    }
    return always | {name: value for name, value in some.items() if value}


def _selection(stage: Stage) -> dict[str, object]:
    stage = stage.written_out()
    design = [
        {"sample": list(sample), "probability": exact_text(p)}
        | ({"count": exact_text(stage.multiplicity(sample))} if stage.alike else {})
        for sample, p in stage.design.items()
    ]
    some = {
        "alike": [list(block) for block in stage.alike],
        "draws": stage.n if stage.chances else 0,
        "chances": list(map(exact_text, stage.chances)),
        "drawn": list(stage.order),
    }
    sample = {} if stage.sample is None else {"sample": list(stage.sample)}
    return {"design": design} | {name: value for name, value in some.items() if value} | sample


def bounds(case: Case) -> dict[str, int]:
    return {
        latex_name(Symbol(name, tuple(map(str, group)))): count
        for (name, group), count in case.bounds.items()
    }


def indices(case: Case) -> dict[str, int]:
    """By their letters; in full only where a letter serves two sorts."""
    letters = list(map(letter_of, case.units))
    return {
        letter if letters.count(letter) == 1 else index: number
        for letter, (index, number) in zip(letters, case.units.items(), strict=True)
    }


def latex_name(symbol: Symbol) -> str:
    """
    >>> latex_name(Symbol("y", ("2",))), latex_name(Symbol("a", ("1", "2")))
    ('y_2', 'a_{1,2}')
    """
    indices = ",".join(symbol.indices)
    if not indices:
        return symbol.name
    base = f"{{{symbol.name}}}" if "_" in symbol.name else symbol.name
    return f"{base}_{indices}" if len(indices) == 1 else f"{base}_{{{indices}}}"
