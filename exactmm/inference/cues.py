"""The words that suggest a design, a special case, or a setting that exactmm does not have."""

import re
from collections.abc import Iterator

_WITH = r"(with|avec) (repl|remise)|com reposi|con reempl|con reposi|mit zurück|con ripetiz|有放回"
_WITHOUT = r"without repl|sans remise|sem reposi|sin reempl|sin reposi|ohne zurück"
# For each family of designs, its words in any case and then its abbreviations in capitals.
_DESIGNS = {
    "any": (r"unequal prob|any design|general design|arbitrary design|probabilités inégales", ""),
    "fixed-size": (r"fixed[- ](sample[- ])?size|taille fixe|tama\w+ (\w+ ){0,2}fi[jx]o|yates", ""),
    "srs": (
        rf"simple random|aléatoire simple|aleat\w+ simple|einfache\w* zufall"
        rf"|简单随机|by lot|{_WITHOUT}",
        r"SRS|SRSWOR|SI|MAS|AAS|AASs|SAS|SASSR|SRSs",
    ),
    "pairwise-independent": (r"pairwise[- ]indep", ""),
    "poisson": (r"poisson|independent(ly)? (sampl|select|inclu|draw)", "PO"),
    "bernoulli": (r"bernoulli(?! (random|var))|\bcoins?\b", "BE|BER|BRE"),
    "srs-replacement": (_WITH, "SRSWR|SIR|AASc|AASC|MASR"),
    "replacement": (rf"{_WITH}|hansen|ppswr", "PPS|PPT|HH|pwr|pps"),
    "stratified": (
        r"\bstrat(a|um|if|es?\b)|\bestrat(?![eé]g)|schicht|\bblock(ed|s|ing)|分层",
        "ST|STSI|STR|AES|st|[Ss]tr(SRS)?",
    ),
    "cluster": (r"cluster|conglomera|grappe|klumpen|整群", "SIC|SRCS|AC1S?|cl"),
    "two-stage": (
        r"(two|multi|2)[- ]stage|deux degrés|dois est|dos etapas|biet[aá]p|subsampl",
        "2ST|2SRS|AC2S?",
    ),
    "systematic": (r"s[iy]st[eé]m[aá]ti|系统", "SY|SYS|SyS|sys?"),
    "two-arm": (
        r"complete(ly)? randomi|potential outcome|treatment|treated (unit|group)|causal",
        "CRE|ATE",
    ),
}
_PATTERNS = {
    family: re.compile(rf"(?i:{words})" + rf"|\b({capitals})\b" * bool(capitals))
    for family, (words, capitals) in _DESIGNS.items()
}
# Too loose to count but in the words that lead up to a formula.
_NEARBY = {
    "fixed-size": re.compile(r"\b(fixed|fixe|fij[oa]|fix[oa]|constant)\b", re.IGNORECASE),
    "poisson": re.compile(r"ind[eé]pend", re.IGNORECASE),
    "srs": re.compile(r"at random|equally likely|by symmetry", re.IGNORECASE),
}

BINARY = re.compile(
    r"propor(tion|ç|ci)(?!al|ne)|percent|share|binar|dichotom|dicot|attribut|atribut|trait\b"
    r"|zero or one|0 or 1|0/1|hypergeom|anteil|比例",
    re.IGNORECASE,
)
PROPORTIONAL = re.compile(r"propor(t|c)ion(al|nel)|\bprop\b|_\{?(pr|p r)|比例分配", re.IGNORECASE)
ALLOCATED = re.compile(
    rf"{PROPORTIONAL.pattern}|neyman|[oó]p?tim|\bo ?p ?t\b|allocat|aloca|afijaci|asignaci|分配",
    re.IGNORECASE,
)
SIGNS = re.compile(r"rademacher|uniform|\bsigns?\b", re.IGNORECASE)
EXAMPLE = re.compile(r"ex[ae]mpl|ejemplo|beispiel|exerc|ejerc|例", re.IGNORECASE)
OUT_OF_REACH = re.compile(
    r"(two|second|multi)[- ]phase|double sampl|dupla|dos fases|deux phases|super-?popula"
    r"|model[- ]based|non-?response|i\.?i\.?d|identically"
    r"|bootstrap|jackknife|p[oó]st?-? ?e?strat",
    re.IGNORECASE,
)
ROUGHLY = re.compile(
    r"approx|aprox|asympt|asint|assint|large|grand|small|peque|petit|ignor|negl[ie]|lineari[sz]|taylor",
    re.IGNORECASE,
)
# What follows may be a hypothesis. After the naming words, an equation only defines.
SUPPOSING = re.compile(
    r"\b(?:(?P<naming>where|with|let|defin\w+|denot\w+|writ\w+|avec|où|soit|not\w+|donde|con|sea|onde)"
    r"|if|when|whenever|suppos\w*|assum\w*|provided|case|for|taking|choosing"
    r"|si|lorsque|quand|pour|cuando|para|se|quando|caso|wenn|falls)\b",
    re.IGNORECASE,
)
# "When X is known" picks an estimator, and says nothing of any value.
CONDITIONAL = re.compile(
    r"\b(if|iff|when|whenever|suppos\w*|assum\w*|provided|unless|supon\w*|si|lorsque|cuando|quando|wenn|falls)\b"
    r"(?!.{0,30}(is given|known|conoc|conhec|connu|bekannt))",
    re.IGNORECASE,
)
SETS_THE_SCENE = re.compile(r"\W*((now|we|on)\W+)?(suppos|assum|supong)", re.IGNORECASE)
NEXT_CLAUSE = re.compile(r", (and|et|y) |;|\b(while|whereas|but|then|so|mais|alors)\b")


def designs_in(text: str) -> Iterator[str]:
    """The families of designs that these words name.

    >>> list(designs_in("Stratified sampling, with replacement"))
    ['srs-replacement', 'replacement', 'stratified']
    """
    found = [family for family, pattern in _PATTERNS.items() if pattern.search(text)]
    replaced = "srs-replacement" in found and not re.search(_WITHOUT, text, re.IGNORECASE)
    # A narrower design is named in the words of a plainer one.
    implied = {"srs": replaced, "cluster": "two-stage" in found}
    return (family for family in found if not implied.get(family))


def says_replaced(text: str) -> bool | None:
    """Whether the last word on replacement is "with" or "without"; None if there is none."""
    *_, last = None, *re.finditer(f"(?P<with>{_WITH})|{_WITHOUT}", text, re.IGNORECASE)
    return last and last["with"] is not None


def designs_near(text: str) -> Iterator[str]:
    yield from designs_in(text)
    yield from (family for family, pattern in _NEARBY.items() if pattern.search(text))
