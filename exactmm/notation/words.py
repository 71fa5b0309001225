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


_UNIT = r"(?:(?:the |l['’]|les )?(?:unit|element|individual|item|unité|élément|individu)s? )?"
_SAMPLED = re.compile(
    rf"(?:if |si |when )?(?:both )?{_UNIT}([a-zℓ])(?:(?: and| et|,) {_UNIT}([a-zℓ]))? "
    r"(?:is |are |est |sont |(n['’]est pas |is not |not ))?(?:both )?"
    r"(?:(?:sampled|selected|included|drawn|chosen|sélectionnée?s?|tirée?s?|échantillonnée?s?)"
    r"|(?:selected |included )?(?:in|belongs to|dans|appartient à) "
    r"(?:(?:the |l['’])?(?:sample|échantillon)(?: [sS])?|[sS]))[.,;]?"
)


def sampled_in_words(text: str) -> tuple[tuple[str, ...], bool] | None:
    """The letters of the units that a phrase puts in the sample, or with False, out of it.

    >>> sampled_in_words("if unit i is in the sample")
    (('i',), True)
    """
    found = _SAMPLED.fullmatch(" ".join(text.split()))
    if found is None or (found[2] and found[3]):
        return None
    return tuple(filter(None, found.groups()[:2])), not found[3]
