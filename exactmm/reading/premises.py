"""Relations beside a claim that may be its hypotheses, though nothing marks them as conditions."""

from collections.abc import Sequence
from dataclasses import replace

from exactmm.logic.terms import DesignClass
from exactmm.notation import Tree
from exactmm.notation.syntax import Infix, Letter
from exactmm.reading.builtin import DELTA, INDICATOR
from exactmm.reading.chains import Chain
from exactmm.reading.leads import Joint
from exactmm.reading.names import (
    PI,
    POPULATION_SIZE,
    SAMPLE_SIZE,
    is_count,
    name_of,
)
from exactmm.reading.scope import Scope, quoted
from exactmm.reading.vocabulary import Vocabulary


def with_premises(found: Sequence[Chain], scope: Scope) -> list[Chain]:
    """``V = 0, n = N`` makes two claims, but one may only name the case of the other."""
    chains = list(found)
    for k in range(1, len(chains)):
        for own, other in _roles(chains[k].joint, k):
            premise = _as_relation(chains[own])
            if premise and _singles_out(premise, chains[k].joint, scope.vocabulary):
                caveat = f"{quoted(premise)} may be a hypothesis; state it with “if” or assume"
                chains[own] = replace(chains[own], caveat=chains[own].caveat or caveat)
                chains[other] = _perhaps(chains[other], [premise])
                if chains[k].joint == "iff":
                    chains[other] = replace(chains[other], caveat=caveat)
    return _with_cases(chains, scope)


def _with_cases(found: list[Chain], scope: Scope) -> list[Chain]:
    """In ``π_i = 1 ⇒ V(I_i) = 0`` the first relation names a case, and claims nothing."""
    kept: list[Chain] = []
    for chain in found:
        premise = _as_relation(kept[-1]) if kept and chain.joint == "so" else None
        opens = premise is not None and kept[-1].joint != "so"
        if premise and opens and _singles_out(premise, "so", scope.vocabulary):
            chain = replace(chain, conditions=(*kept.pop().conditions, premise, *chain.conditions))
        kept.append(chain)
    return kept


def _roles(joint: Joint, k: int) -> list[tuple[int, int]]:
    """Which of two neighbours could be the premise of the other."""
    first, second = (k - 1, k), (k, k - 1)
    return {"": [], "so": [], "if": [second]}.get(joint, [first, second])


def _as_relation(chain: Chain) -> Infix | None:
    if chain.runs_on or len(chain.relations) != 1:
        return None
    return Infix("relation", tuple(x.tree for x in chain.members), (chain.relations[0].text,))


def _singles_out(premise: Infix, joint: Joint, vocabulary: Vocabulary) -> bool:
    """Whether it reads as a special case, such as π_i = 1, and not as a law of the design."""
    left, right = premise.operands
    if left in (POPULATION_SIZE, SAMPLE_SIZE):
        return is_count(right)
    name = name_of(left)
    if name is None or name.base not in (PI, DELTA, INDICATOR):
        return False
    figure = not any(isinstance(node, Letter) for node in right.walk())
    general = vocabulary.design in (DesignClass.ANY, DesignClass.FIXED_SIZE)
    if joint == "and":
        return figure and name.base != INDICATOR
    return figure or (general and name.base == PI)


def _perhaps(chain: Chain, premises: Sequence[Tree]) -> Chain:
    return replace(chain, perhaps=tuple(dict.fromkeys((*chain.perhaps, *premises))))
