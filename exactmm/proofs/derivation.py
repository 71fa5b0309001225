"""A paper's lines as theorems of the kernel, each made from those that it uses.

A line that the kernel does not prove is not admitted. It stays among the hypotheses of everything
that follows from it, and the finite engine's verdict on it caps theirs.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from exactmm.budget import Budget, OutOfTime
from exactmm.logic.claims import Claim, provisos
from exactmm.logic.substitution import canonical
from exactmm.logic.terms import (
    And,
    DesignClass,
    DesignIs,
    ForAll,
    Formula,
    Implies,
    conjuncts,
)
from exactmm.proofs.meaning import LineMeaning
from exactmm.proofs.proof import Line
from exactmm.proofs.results import Role
from exactmm.proofs.rules import Inference
from exactmm.prover import Attempt, derive, kernel
from exactmm.prover.kernel import Refused, Theorem
from exactmm.prover.tactics.automatic import Prover
from exactmm.prover.tactics.derived import cut, detach, opened
from exactmm.prover.tactics.inference import Reasoner
from exactmm.prover.tactics.pieces import Algebra

SECONDS_A_LINE = 10
SECONDS_A_SUPPOSITION = 1


@dataclass(frozen=True)
class Obligation:
    """A link with the hypotheses that it was checked under, and what the kernel made of it."""

    claim: Claim
    attempt: Attempt
    denominators_settled: bool = True


@dataclass(frozen=True)
class Derived:
    """``gaps`` are the hypotheses that stand for unproved lines. ``fault`` is why a rule failed.

    ``recomputes`` has the steps that the line cites and that the kernel worked out again instead.
    """

    meaning: LineMeaning
    theorem: Theorem
    uses: tuple[Line, ...] = ()
    obligations: tuple[Obligation, ...] = ()
    gaps: frozenset[Formula] = frozenset()
    fault: str = ""
    recomputes: tuple[Line, ...] = ()

    @cached_property
    def hypotheses(self) -> tuple[Formula, ...]:
        return tuple(sorted(self.theorem.hypotheses - self.gaps, key=repr))


class Derivation:
    def __init__(self) -> None:
        self._done: dict[Line, Derived] = {}

    def __getitem__(self, line: Line) -> Derived:
        if line not in self._done:
            if line.role == Role.SUPPOSITION:
                read = LineMeaning(line)
                self._done[line] = Derived(read, kernel.assume(read.formula))
            else:
                derived = self._inferred(line) if line.by else self._calculated(line)
                gaps = derived.gaps.union(*(self[used].gaps for used in line.using))
                self._done[line] = replace(derived, gaps=gaps)
        return self._done[line]

    def premises(self, line: Line) -> dict[Formula, tuple[Line, Theorem]]:
        """Each conjunct of each line used."""
        return {
            canonical(part): (used, kernel.propositional(part, self[used].theorem))
            for used in line.using
            for part in conjuncts(self[used].theorem.conclusion)
        }

    def beneath(self, lines: Iterable[Line]) -> Iterator[Line]:
        """These lines and all that they rest on, each after those that it uses."""
        seen: set[Line] = set()

        def visit(line: Line) -> Iterator[Line]:
            if line not in seen:
                seen.add(line)
                for used in (*self[line].uses, *self[line].recomputes):
                    yield from visit(used)
                yield line

        for line in lines:
            yield from visit(line)

    def unmet(self, line: Line, assuming: Sequence[Line]) -> list[str]:
        """The suppositions that a line rests on, and that these hypotheses do not provide."""
        given = tuple(self[hypothesis].meaning.formula for hypothesis in assuming)
        names = {canonical(self[each].meaning.formula): each.name for each in self.beneath([line])}
        return [
            names.get(needed, "an unnamed supposition")
            for needed in self[line].hypotheses
            if not derive(needed, given, DesignClass.ANY, Budget(SECONDS_A_SUPPOSITION))
        ]

    def _calculated(self, line: Line) -> Derived:
        read, premises = LineMeaning(line), self.premises(line)
        hypotheses = tuple(theorem.conclusion for _, theorem in premises.values())
        parts, obligations, gaps = [], [], set()
        for link in read.links:
            claim = under(link.claim, hypotheses)
            theorem = derive(claim.formula, hypotheses, claim.design, Budget(SECONDS_A_LINE))
            if theorem:
                used = tuple(each for each in hypotheses if canonical(each) in theorem.hypotheses)
                attempt = Attempt(proved=True, rules=tuple(sorted(theorem.rules)))
                obligations.append(Obligation(under(link.claim, used), attempt))
            else:
                gap, theorem = _left_open(claim.formula, hypotheses)
                gaps.add(gap)
                needs = And(provisos(link.claim))
                settled = derive(needs, hypotheses, claim.design, Budget(SECONDS_A_LINE))
                obligations.append(Obligation(claim, Attempt(proved=False), bool(settled)))
            parts.append(theorem)
        local = kernel.propositional(read.formula, *parts)
        uses = dict.fromkeys(used for key, (used, _) in premises.items() if key in local.hypotheses)
        theorem = cut(local, (lemma for _, lemma in premises.values()))
        cited = (each for each in line.using if each.role != Role.SUPPOSITION)
        again = tuple(each for each in cited if each not in uses)
        return Derived(
            read, theorem, tuple(uses), tuple(obligations), frozenset(gaps), recomputes=again
        )

    def _inferred(self, line: Line) -> Derived:
        assert line.by is not None
        read = LineMeaning(line)
        facts = tuple(_joined([self[used].theorem for used in line.using]))
        try:
            theorem = line.by.apply(Inference(read.formula, facts, line.context, reasoner()))
            # A rule is not trusted to have proved what the line says.
            theorem = kernel.propositional(read.formula, theorem)
        except (Refused, OutOfTime) as error:
            gap, theorem = _left_open(read.formula, ())
            fault = f"it does not follow by “{line.by.name}”: {str(error) or 'the time ran out'}"
            return Derived(read, theorem, line.using, gaps=frozenset({gap}), fault=fault)
        return Derived(read, theorem, line.using)


def reasoner() -> Reasoner:
    return Reasoner(Prover(Algebra(DesignClass.ANY, Budget(SECONDS_A_LINE))))


def under(claim: Claim, hypotheses: Sequence[Formula]) -> Claim:
    """The claim with these hypotheses, of which one may name the design class."""
    parts = [part for hypothesis in hypotheses for part in conjuncts(hypothesis)]
    design = next((part.design for part in parts if isinstance(part, DesignIs)), claim.design)
    others = (part for part in parts if not isinstance(part, DesignIs))
    return replace(claim, design=design).assuming(*others)


def _joined(theorems: list[Theorem]) -> Iterator[Theorem]:
    """Each theorem, without the suppositions that a later one of them establishes."""
    for position, theorem in enumerate(theorems):
        yield cut(theorem, (_bare(later) for later in theorems[position + 1 :]))


def _bare(theorem: Theorem) -> Theorem:
    parts = conjuncts(theorem.conclusion)
    return kernel.propositional(parts[0], theorem) if len(parts) == 1 else theorem


def _left_open(goal: Formula, premises: tuple[Formula, ...]) -> tuple[Formula, Theorem]:
    """The hypothesis that the premises always imply the goal, and the goal from both."""
    closed: Formula = Implies(And(premises), goal)
    variables = sorted(closed.free)
    for variable in variables:
        closed = ForAll(variable, closed)
    theorem = kernel.assume(closed)
    for _ in variables:
        theorem = opened(theorem)
    return canonical(closed), detach(theorem, *map(kernel.assume, premises))
