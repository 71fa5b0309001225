import ast
import json
import re
from pathlib import Path

import pytest

import exactmm

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path, kind):
    return [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == kind]


def solutions(path):
    """The code in the exercises' solutions, which asserts their answers."""
    prose = "\n".join("".join(cell["source"]) for cell in cells(path, "markdown"))
    return re.findall(r"```python\n(.*?)```", prose, re.DOTALL)


def test_the_notebooks_are_numbered_in_order():
    assert [path.name[0] for path in NOTEBOOKS] == list("1234567")


@pytest.fixture(scope="module")
def execute():
    """Run a notebook in an empty namespace. All share one kernel, and so the cost of imports."""
    for module in ("ipykernel", "matplotlib", "nbclient"):
        pytest.importorskip(module, reason="the notebooks extra is not installed")
    import nbclient
    import nbformat

    client = nbclient.NotebookClient(nbformat.v4.new_notebook(), timeout=300)

    def run(notebook):
        client.nb = notebook
        notebook.cells.append(nbformat.v4.new_code_cell("%reset -f"))
        client.execute_cell(notebook.cells[-1], len(notebook.cells) - 1)
        for index, cell in enumerate(notebook.cells[:-1]):
            client.execute_cell(cell, index)

    with client.setup_kernel():
        yield run


@each_notebook
def test_it_runs_and_its_solutions_are_right(path, execute):
    import nbformat

    notebook = nbformat.read(path, as_version=4)
    assert solutions(path)
    assert all("assert" in solution for solution in solutions(path))
    notebook.cells += map(nbformat.v4.new_code_cell, solutions(path))
    execute(notebook)

    # The prose relies on the mathematics that is stored beside it.
    fresh = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for stored, run in zip(cells(path, "code"), fresh, strict=False):
        assert findings(run) == findings(stored), f"stale output of: {run.source}"


def findings(cell):
    """A cell's formulas and verdicts, less the last digits of decimals, which vary by machine."""
    shown = [output.get("data", {}) for output in cell["outputs"]]
    latex = "".join("".join(data.get("text/latex", "")) for data in shown)
    markdown = "".join("".join(data.get("text/markdown", "")) for data in shown)
    return re.sub(r"(\.\d{7})\d+", r"\1", latex), re.findall(r"\*\*(\w+)\*\*", markdown)


@each_notebook
def test_it_is_stored_with_clean_outputs(path):
    code = cells(path, "code")
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output for cell in code for output in cell["outputs"]]
    shown = "text/markdown" if path.stem == "7-strata-and-stages" else "image/png"  # 7 has no plot
    assert any(shown in output.get("data", {}) for output in outputs)
    assert not [out for out in outputs if "traceback" in out or out.get("name") == "stderr"]
    assert not re.search(r"site-packages|\.py\b| at 0x", json.dumps(outputs))
    assert path.stat().st_size < 200_000


@each_notebook
def test_it_uses_the_public_api_alone(path):
    sources = ["".join(cell["source"]) for cell in cells(path, "code")] + solutions(path)
    for node in ast.walk(ast.parse("\n".join(sources))):
        match node:
            case ast.ImportFrom(module=module, names=names) if module.startswith("exactmm"):
                assert module == "exactmm"
                assert {name.name for name in names} <= {*exactmm.__all__, "plots"}
            case ast.Import(names=names):
                assert not any(name.name.startswith("exactmm") for name in names)
            case ast.Attribute(attr=name):
                assert not name.startswith("_")
