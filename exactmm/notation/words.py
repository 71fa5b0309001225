"""The words, English and French, that are met in and between formulas."""

import re

# Names that are often typed without \operatorname, and would else be products of letters.
SPELLED_NAMES = frozenset(
    """Var var VAR Cov cov COV Corr corr Cor Pr Prob MSE mse EQM RMSE Bias bias Biais biais deff
    Deff DEFF CV SE SD AV ICC SSB SSW SST SSE SSR SSTO MSB MSW min max sup inf log exp card Card
    """.split()  # noqa: SIM905
)


def _starting_with(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"\W*(?:{'|'.join(alternatives.split())})\b", re.IGNORECASE)


# What follows restricts the claim.
CONDITIONAL = _starting_with(r"""
    (and\s|et\s)?(if|si|for|pour|when|whenever|lorsque|quand|provided|assuming|given|unless|under)
    sous only as\slong such\sthat s\.t subject tel\sque dès in\s(the\s)?case dans\sle\scas
""")
OTHERWISE = _starting_with(r"otherwise else elsewhere sinon autrement ailleurs o\.?/?w if\snot")
# What follows is said in passing, and a chain may resume after it.
ASIDE = _starting_with("where with since because as by using from où ou avec car puisque par comme")
_LINKING = _starting_with("and or so thus hence then therefore et donc alors soit is iff on in of")


def is_name(text: str) -> bool:
    """Whether a piece of text is a name, such as MSE, and not a word of the sentence."""
    grammar = (CONDITIONAL, OTHERWISE, ASIDE, _LINKING)
    single = re.fullmatch(r"[^\W\d_][\w-]*", text)
    return bool(single) and (text.isupper() or not any(each.match(text) for each in grammar))
