"""The words, in English and its neighbours, that are met in and between formulas."""

import re


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Words that are often typed without \text, between spaces.
BARE_WORDS = word_set("and if for where when with since so et si pour avec donc para con")
# Names that are often typed without \operatorname, and would else be products of letters.
SPELLED_NAMES = word_set("""
    Var var VAR Cov cov COV Corr corr Cor Pr Prob MSE mse EQM RMSE Bias bias Biais biais deff
    fpc FPC Deff DEFF CV SE SD AV ICC SSB SSW SST SSE SSR SSTO MSB MSW
    min max sup inf log exp card Card
""")


def _starting_with(alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"\W*(?:{'|'.join(alternatives.split())})\b", re.IGNORECASE)


# What follows restricts the claim.
CONDITIONAL = _starting_with(r"""
    (and\s|et\s)?(if|si|for|pour|when|whenever|lorsque|quand|provided|assuming|given|unless|under)
    sous only as\slong such\sthat s\.t subject tel\sque dès in\s(the\s)?case dans\sle\scas
    except sauf para cuando siempre\sque bajo salvo quando sob für falls wenn
""")
# What follows is where the claim does not apply.
EXCEPTING = re.compile(r"\W*(unless|except|sauf|salvo|if not)( (if|when|for|si|pour))?\W*$", re.I)
EQUIVALENT = _starting_with(r"iff ssi (if\sand\s)?only\sif (si\set\s)?seulement\ssi")
# In running text, what follows may be a hypothesis of the display beside it.
SUPPOSING = re.compile(
    r"\b(?:(?P<naming>where|with|let|defin\w+|denot\w+|writ\w+|avec|où|soit|not\w+|donde|con|sea)"
    r"|if|when|whenever|suppos\w*|assum\w*|provided|case|for|taking|choosing"
    r"|si|lorsque|quand|pour|cuando|para)\b",
    re.IGNORECASE,
)
_DESIGN = re.compile(
    r"\b(poisson|bernoulli(?! (random|var))|ind[eé]p\w*|fixed|fixe|fijo|simple|srs\w*"
    r"|(?-i:SI|SAS|MAS|AAS))\b",
    re.IGNORECASE,
)
OTHERWISE = _starting_with(r"""
    otherwise else elsewhere sinon autrement ailleurs o\.?/?w if\s(it\sis\s)?not sonst altrimenti
    en\sotro\scaso (en\s)?caso\scontr[aá]rio si\sno e\.o\.c
""")
# What follows is said in passing, and a chain may resume after it.
ASIDE = _starting_with(r"""
    where with since because as by using from où ou avec car puisque par comme donde con pues porque
    ya\sque onde wobei
""")
_LINKING = _starting_with("and or so thus hence then therefore et donc alors soit is iff on in of")


def is_name(text: str) -> bool:
    """Whether a piece of text is a name, such as MSE, and not a word of the sentence."""
    grammar = (CONDITIONAL, OTHERWISE, ASIDE, _LINKING)
    single = re.fullmatch(r"[^\W\d_][\w-]*", text)
    return bool(single) and (text.isupper() or not any(each.match(text) for each in grammar))


def names_design(text: str) -> bool:
    return bool(_DESIGN.search(text))


def has_n_units(text: str) -> bool:
    size = r"(has|contains|is of size|is a sample of size|est de taille) n( (elements|units))?"
    return bool(re.fullmatch(rf"\W*(if |si )?[sS] {size}\W*", " ".join(text.split())))


_MEMBERSHIP = word_set("""
    sample sampled selected select included drawn chosen s échantillon sélectionné sélectionnée
    sélectionnés sélectionnées tiré tirée tirés tirées échantillonné échantillonnée muestra
    seleccionado seleccionada amostra selecionada stichprobe campione
""")
_DENIAL = word_set("not pas no não nicht non")
_PADDING = word_set("""
    if when both and the a unit units element elements individual individuals item is are in into to
    belongs belong of population th si et les ne unité unités élément éléments individu est sont
    dans à appartient ème el la elemento unidad está en pertenece se unidade na falls der ist
""")


def sampled_in_words(text: str) -> tuple[tuple[str, ...], bool] | None:
    """The letters of the units that a phrase puts in the sample, or with False, out of it.

    >>> sampled_in_words("if unit i is in the sample")
    (('i',), True)
    """
    bare = re.sub(r"\b[ln]['’]|(?<=\b[ijkl])th\b", " ", text.lower())
    words = re.findall(r"[^\W_]+|[^\s\w,.;^{}-]", bare)
    letters = tuple(word for word in words if word in "ijklℓ" and len(word) == 1)
    rest = set(words) - set(letters)
    known = rest <= _MEMBERSHIP | _DENIAL | _PADDING and rest & _MEMBERSHIP
    denied = bool(rest & _DENIAL)
    return (letters, not denied) if known and 0 < len(letters) <= 2 - denied else None
