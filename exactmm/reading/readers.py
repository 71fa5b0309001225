"""The scope in which every reading starts."""

from exactmm.notation import Tree
from exactmm.reading.events import event
from exactmm.reading.expressions import term
from exactmm.reading.scope import Readers, Scope
from exactmm.reading.statements import statement
from exactmm.reading.vocabulary import Vocabulary

_READERS = Readers(term, event, statement)


def scope_for(vocabulary: Vocabulary, *trees: Tree) -> Scope:
    """The outermost scope for reading these trees."""
    return Scope(vocabulary.noting(*trees), _READERS)
