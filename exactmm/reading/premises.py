"""Relations beside a claim that may be its hypotheses, though nothing marks them as conditions."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from exactmm.logic.terms import DesignClass
from exactmm.notation import NotationError, Tree, parse
from exactmm.notation.source import Source
from exactmm.notation.syntax import Infix, Letter, members
from exactmm.reading.builtin import DELTA, INDICATOR
from exactmm.reading.chains import Chain
from exactmm.reading.context import Context
from exactmm.reading.leads import Joint
from exactmm.reading.lists import written_out
from exactmm.reading.names import (
    PI,
    POPULATION_SIZE,
    SAMPLE_SIZE,
    is_count,
    is_index_letter,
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
    return chains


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
    if joint == "and" or name is None or name.base not in (PI, DELTA, INDICATOR):
        return False
    figure = not any(isinstance(node, Letter) for node in right.walk())
    general = vocabulary.design in (DesignClass.ANY, DesignClass.FIXED_SIZE)
    return figure or (general and name.base == PI)


def _perhaps(chain: Chain, premises: Sequence[Tree]) -> Chain:
    return replace(chain, perhaps=tuple(dict.fromkeys((*chain.perhaps, *premises))))


def _gives_value(part: Infix, vocabulary: Vocabulary) -> bool:
    """``k = l`` and ``y_k = c`` are never facts, and so are surely conditions."""
    joins = all(map(is_index_letter, part.operands))
    return part.operators == ("=",) and (joins or vocabulary.is_data(part.operands[0]))


def supposing(chain: Chain, sources: Sequence[Source], context: Context) -> Chain:
    """The chain, given what its sentence says after "if" or "suppose", and earlier remarks."""
    parts: list[Tree] = []
    for source in sources:
        with suppress(NotationError):
            parts += written_out(members(parse(source.text)))
    stated = [part for part in parts if isinstance(part, Infix) and part.level == "relation"]
    values = [part for part in stated if _gives_value(part, context.vocabulary)]
    chain = replace(chain, conditions=tuple(dict.fromkeys((*chain.conditions, *values))))
    others = [part for part in stated if part not in values]
    return _perhaps(chain, [*others, *context.remarked])
