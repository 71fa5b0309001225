"""LaTeX to syntax trees and back, and the documents that hold it. Knows no sampling theory."""

from exactmm.notation.latex import to_latex
from exactmm.notation.mathml import to_mathml
from exactmm.notation.parser import parse
from exactmm.notation.syntax import Tree
from exactmm.notation.text import to_unicode
from exactmm.notation.tokens import NotationError

__all__ = ["NotationError", "Tree", "parse", "to_latex", "to_mathml", "to_unicode"]
