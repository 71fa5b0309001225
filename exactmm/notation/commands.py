"""TeX's commands for layout and structure, sorted by what the lexer does with them."""

import re

from exactmm.notation.alphabet import ACCENTS, FONTS
from exactmm.notation.words import word_set

SPACES = word_set(r"\, \; \: \> ~ \thinspace \medspace \thickspace \enspace \space") | {"\\ "}
GAPS = word_set(r"\quad \qquad \hfill \eqno \leqno")
KERNS = word_set(r"\kern \mkern \hskip \mskip \arraycolsep")
DIMENSION = re.compile(r"[ =]{0,3}-?[\d.]+ ?[a-z]{2}")
# Beamer's commands, which may name their slides as in \onslide<2->.
OVERLAYS = word_set(r"\alert \structure \onslide \uncover \visible \only \pause")
SLIDES = re.compile(r"<[\d+.,() -]+>")
# Signs that stretch under a note, and the plain ones that they stand for.
STRETCHED = {r"\xlongequal": "=", r"\xrightarrow": r"\to", r"\xRightarrow": r"\Rightarrow"}
REMARKS = {r"\because": "because", r"\leftarrow": "from", r"\longleftarrow": "from"}
SIZES = re.compile(r"\\(left|right|middle|[bB]igg?[lrm]?)")
SILENT = word_set(r"""
    \! \limits \nolimits \displaystyle \textstyle \scriptstyle \scriptscriptstyle \nonumber \notag
    \phantomsection
    \relax \allowbreak \displaybreak \strut \mathstrut \negthinspace \qedhere \qed \square \Box
    \blacksquare \hline \tiny \scriptsize \footnotesize \small \normalsize \large
    \Large \LARGE \huge \Huge \it \protect \/ \- $ \noindent \centering
    \boldmath \unboldmath \nobreak \hfil \negmedspace \negthickspace \medskip \smallskip \bigskip
    \diamond \diamondsuit \lozenge \blacklozenge \triangleright \blacktriangleright \clubsuit
""") | {" ", "\u200b", "\u2061", "\u2062", "\ufeff"}
DROPS_ARGUMENT = word_set(r"""
    \color \label \tag \phantom \hphantom \vphantom \vspace \textcolor \colorbox \cancelto \class
    \style \href \htmlClass \cssId \require \raisebox \footnote \scalebox \noalign \mspace
""")
KEEPS_ARGUMENT = word_set(r"""
    \boxed \fbox \mathop \mathrel \mathbin \mathord \mathopen \mathclose \mathclap \mathllap
    \mathrlap \smash \ensuremath \cancel \bcancel \xcancel \lefteqn \shoveleft \shoveright
    \mathit \mathnormal \bbox \smashoperator \Aboxed \mathlarger \mathsmaller \framebox \hl
""")
BOXES = word_set(r"\boxed \fbox \framebox \bbox")
# Macros that so many authors define alike that they are read even where the definition is lost.
OPERATORS = {
    **dict.fromkeys((r"\E", r"\EE", r"\Ex", r"\bbE", r"\Esp", r"\Expect"), "E"),
    **dict.fromkeys((r"\V", r"\VV", r"\Var", r"\var"), "Var"),
    **dict.fromkeys((r"\Cov", r"\cov"), "Cov"),
    **dict.fromkeys((r"\Corr", r"\corr"), "Corr"),
    **dict.fromkeys((r"\P", r"\PP", r"\Prob", r"\bbP"), "Pr"),
    r"\MSE": "MSE",
    r"\Bias": "Bias",
}
ANNOTATED = word_set(r"\underbrace \overbrace \underbracket \overbracket")
UPRIGHT = word_set(r"\mathrm \operatorname \mathsf \mathtt")
TEXT = word_set(
    r"\text \textrm \textnormal \textit \textbf \textsf \texttt \textup \mbox \hbox \emph"
)
SWITCHES = {r"\rm": r"\mathrm", r"\sf": r"\mathrm", r"\bf": r"\mathbf", r"\cal": r"\mathcal"}
INFIX = {r"\over": r"\frac", r"\choose": r"\binom"}
TWO_ARGUMENTS = {r"\frac": "FRAC", r"\binom": "BINOM"}
NEGATED = {"=": r"\ne", r"\in": r"\notin", r"\ni": r"\not\ni", "<": r"\ge", ">": r"\le"}
BARS = {
    r"\lvert": ("LEFT", "|"),
    r"\rvert": ("RIGHT", "|"),
    r"\lVert": ("LEFT", r"\|"),
    r"\rVert": ("RIGHT", r"\|"),
}
PLAIN = {"&": "AMP", "'": "PRIME", ".": "DOT"}
ROWS = word_set("aligned align split gathered gather alignedat alignat array eqnarray equation")
TAKES_COLUMNS = word_set("array subarray alignedat alignat")


def arity(text: str) -> int:
    if text in TWO_ARGUMENTS:
        return 2
    unary = (ACCENTS, FONTS, UPRIGHT, TEXT, KEEPS_ARGUMENT, (r"\sqrt", r"\substack"))
    return any(text in commands for commands in unary)
