"""Imports run one way, in the order that docs/architecture.md gives."""

import ast
import re
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parent.parent
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
TABLE = PAGE[: PAGE.index("\n## ")]
ORDER = [x for row in re.findall(r"^\| (`.*?) \|", TABLE, re.M) for x in re.findall(r"\w+", row)]


def part_of(module):
    package, _, rest = module.partition(".")
    return rest.partition(".")[0] if package == "exactmm" else package


@cache
def imports():
    """Each pair of a part and another part that it imports."""
    pairs = set()
    for path in (*ROOT.glob("exactmm/**/*.py"), *ROOT.glob("proofs_check/**/*.py")):
        part = part_of(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                names = [node.module] if hasattr(node, "module") else [x.name for x in node.names]
                used = {part_of(x) for x in names if x.startswith(("exactmm.", "proofs_check"))}
                pairs |= {(part, other) for other in used - {part} if not part.startswith("__")}
    return pairs


def test_each_part_imports_only_from_those_above_it():
    assert [(a, b) for a, b in imports() if ORDER.index(a) < ORDER.index(b)] == []


def test_the_engines_do_not_import_each_other():
    assert {("prover", "finite"), ("finite", "prover")}.isdisjoint(imports())
