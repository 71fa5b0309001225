"""What the kernel proved of a result, written out for a reader to compare with the paper."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    DESIGN,
    SAMPLE,
    And,
    Bound,
    DesignIs,
    ForAll,
    Formula,
    Variable,
    conjuncts,
)
from exactmm.notation import Tree, parse, to_latex
from exactmm.notation.syntax import (
    Bracket,
    Infix,
    Letter,
    Mark,
    Prefix,
    Quantified,
    Scripted,
    Styled,
    Unparsed,
    Word,
)
from exactmm.proofs.derivation import Derivation
from exactmm.proofs.proof import Line, Notion, Proof
from exactmm.proofs.results import StatedClause, StatedRange, Statement
from exactmm.reading import Context, read_statement, show

_RANGES = {
    "design": "any probability on the subsets of the units with every π_i > 0",
    "estimator": "any function of the sample and of the sampled outcomes",
    "vector": "any real number for each unit",
    "table": "any real number for each tuple of units",
    "real": "any real number",
}
_POPULATION = StatedRange((Letter("N"),), "any number of units, from 1 on")


def statement(proof: Proof, setting: Proof, derivation: Derivation) -> Statement:
    """The variables and the hypotheses are those of the kernel's theorems.

    Each formula is shown as the LaTeX from which it was read, with its implicit quantifiers.
    """
    theorems = [derivation[line].theorem for line in proof.conclusions]
    held = {each for theorem in theorems for each in theorem.hypotheses}
    supposed: dict[Formula, Line] = {}
    for line in (*proof.assuming, *derivation.beneath(proof.conclusions)):
        if (formula := canonical(derivation[line].meaning.formula)) in held:
            supposed.setdefault(formula, line)
    unnamed = sorted(map(show, held - set(supposed)))
    hypotheses = [
        *(_clause(line, derivation) for line in supposed.values()),
        *(StatedClause("not proved", Unparsed(text)) for text in unnamed),
    ]
    conclusions = [_clause(line, derivation) for line in proof.conclusions]
    claimed = And(tuple(theorem.conclusion for theorem in theorems))
    whole = And((*(derivation[line].meaning.formula for line in supposed.values()), claimed))
    binders = [node for node in whole.walk() if isinstance(node, ForAll | Bound)]
    extremes = {node.variable.name for node in binders if isinstance(node, Bound)}
    # A proof may give a value to a letter that is a variable of its statement.
    variables = {(parse(_plain(x)), frozenset[Tree]()) for x in (b.variable for b in binders)}
    notions = [x for x in (*setting.notions, *proof.notions) if _defined(x) not in variables]
    ranges = [StatedClause(x.name, parse(x.latex)) for x in notions if x.ranges_over in extremes]
    shown = [*hypotheses, *conclusions, *ranges]
    definitions = _definitions(notions, [clause.tree for clause in shown])
    written = {node for clause in (*shown, *definitions) for node in clause.tree.walk()}
    bound = {node.variable for node in binders if parse(_plain(node.variable)) in written}
    return Statement(
        variables=(_POPULATION, *_ranges(whole.free)),
        hypotheses=tuple(hypotheses),
        conclusions=tuple(conclusions),
        bound=tuple(_ranges(bound - whole.free)),
        definitions=(*definitions, *ranges, *_classes(whole)),
        expanded=tuple(show(theorem.conclusion) for theorem in theorems),
    )


def _plain(variable: Variable) -> str:
    return variable.name.partition("#")[0] if variable.kind in _RANGES else "0"


def _ranges(variables: Iterable[Variable]) -> Iterator[StatedRange]:
    for kind, words in _RANGES.items():
        if names := sorted({_plain(each) for each in variables if each.kind == kind}):
            yield StatedRange(tuple(map(parse, names)), words)


def _classes(formula: Formula) -> Iterator[StatedClause]:
    if any(isinstance(node, DesignIs) and node.design == "poisson" for node in formula.walk()):
        independent = r"p(s) = \prod_{i\in s} \pi_i \prod_{i\notin s} (1 - \pi_i)"
        latex = rf"({DESIGN.name} \text{{ is poisson}}) \Leftrightarrow \forall s:\ {independent}"
        yield StatedClause("independent sampling", parse(latex))


def _clause(line: Line, derivation: Derivation) -> StatedClause:
    return StatedClause(line.name, _explicit(derivation[line].meaning.tree, line.context))


def _explicit(tree: Tree, context: Context, nested: bool = False) -> Tree:
    """With a quantifier for each free index or sample, at the place where the reading puts it."""
    match tree:
        case Infix("and" | "or" | "implication", operands):
            return replace(tree, operands=tuple(_explicit(x, context, True) for x in operands))
        case Bracket(body=body) | Quantified(body=body):
            return replace(tree, body=_explicit(body, context))
        case Prefix(r"\neg", body):
            return replace(tree, body=_explicit(body, context, True))
    letters = {node.name for node in tree.walk() if isinstance(node, Letter)}
    if letters.isdisjoint("ijkls"):
        return tree
    found = set()
    for part in conjuncts(read_statement(to_latex(tree), context)):
        while isinstance(part, ForAll):
            found.add("s" if part.variable == SAMPLE else part.variable.name)
            part = part.body
    free = [r"s,\ p(s) > 0" if name == "s" else name for name in sorted(found & letters)]
    if not free:
        return tree
    quantified = Quantified(r"\forall", parse(", ".join(free)), tree)
    return Bracket("(", quantified, ")") if nested else quantified


def _definitions(notions: Sequence[Notion], trees: Iterable[Tree]) -> list[StatedClause]:
    """The notions that these trees name, and those on which they rest in turn."""
    wanted = {name for tree in trees for name in _names(tree)}
    found: list[StatedClause] = []
    for notion in reversed(notions):
        if _defined(notion) in wanted:
            found.insert(0, StatedClause(notion.name, tree := parse(notion.latex)))
            wanted.update(_names(tree))
    return found


def _defined(notion: Notion) -> tuple[Tree, frozenset[Tree]] | None:
    return None if notion.ranges_over else next(_names(parse(notion.latex)))


def _names(tree: Tree) -> Iterator[tuple[Tree, frozenset[Tree]]]:
    """Each letter or word, with the labels that tell it from another, as π* from π."""
    match tree:
        case Scripted(Letter() | Styled() as base, _, above):
            stars = (node for node in tree.walk() if node == Mark("*"))
            labels = (node for node in (above.walk() if above else ()) if isinstance(node, Letter))
            yield base, frozenset((*stars, *labels))
            yield from (name for script in [*tree.children][1:] for name in _names(script))
        case Letter() | Styled() | Word():
            yield tree, frozenset()
        case _:
            yield from (name for child in tree.children for name in _names(child))
