"""The symbols of LaTeX that are understood: their kinds, their synonyms and their glyphs."""

import unicodedata


def _table(text: str) -> dict[str, str]:
    words = text.split()
    return dict(zip(words[::2], words[1::2], strict=True))


GREEK = _table(r"""
    \alpha α \beta β \gamma γ \delta δ \epsilon ϵ \varepsilon ε \zeta ζ \eta η \theta θ
    \vartheta ϑ \iota ι \kappa κ \lambda λ \mu μ \nu ν \xi ξ \pi π \varpi ϖ \rho ρ \varrho ϱ
    \sigma σ \varsigma ς \tau τ \upsilon υ \phi ϕ \varphi φ \chi χ \psi ψ \omega ω \Gamma Γ
    \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π \Upsilon Υ \Phi Φ \Psi Ψ \Omega Ω \ell ℓ
""")

_KINDS = {
    "LETTER": GREEK,
    "MARK": _table(r"""
        \sum ∑ \prod ∏ \int ∫ \dots … \infty ∞ \emptyset ∅ \partial ∂ \nabla ∇ \# # \% %
        \star ⋆ \dagger † \circ ∘ \bullet • \top ⊤ \perp ⊥ \prime ′ \bigcup ⋃ \bigcap ⋂
        \checkmark ✓
    """),
    "ADD": _table(r"+ + - − \pm ± \mp ∓ \setminus ∖"),
    "MUL": _table(r"\cdot · \times × / / \div ÷ * * \otimes ⊗"),
    "REL": _table(r"""
        = = < < > > \le ≤ \ge ≥ \ne ≠ := ≔ =: ≕ \equiv ≡ \approx ≈ \doteq ≐ \simeq ≃ \sim ∼
        \propto ∝ \to → \mapsto ↦ \ll ≪ \gg ≫ \lesssim ≲ \gtrsim ≳ \in ∈ \notin ∉ \ni ∋
        \not\ni ∌ \subset ⊂ \supset ⊃
    """),
    "OPEN": _table(r"( ( [ [ \{ { \langle ⟨ \lfloor ⌊ \lceil ⌈"),
    "CLOSE": _table(r") ) ] ] \} } \rangle ⟩ \rfloor ⌋ \rceil ⌉"),
    "BAR": _table(r"| | \| ‖"),
    "GIVEN": _table(r"\mid ∣"),
    "SEP": _table(", , ; ; : :"),
    "BANG": _table("! !"),
    "AND": _table(r"\land ∧ \cap ∩"),
    "OR": _table(r"\lor ∨ \cup ∪"),
    "NOT": _table(r"\neg ¬"),
    "IMPLIES": _table(r"\Rightarrow ⇒ \Leftarrow ⇐ \Leftrightarrow ⇔ \therefore ∴"),
    "QUANTIFIER": _table(r"\forall ∀ \exists ∃"),
}

KIND = {name: kind for kind, names in _KINDS.items() for name in names}
GLYPH = {name: glyph for names in _KINDS.values() for name, glyph in names.items()}

# Each accent's combining character, and the character that MathML sets above the letter.
ACCENTS = {
    r"\hat": ("\u0302", "^"),
    r"\bar": ("\u0304", "¯"),
    r"\tilde": ("\u0303", "~"),
    r"\check": ("\u030c", "ˇ"),
    r"\breve": ("\u0306", "˘"),
    r"\dot": ("\u0307", "˙"),
    r"\ddot": ("\u0308", "¨"),
    r"\mathring": ("\u030a", "˚"),
    r"\vec": ("\u20d7", "→"),
    r"\underline": ("\u0332", "_"),
}

# Each font's name in Unicode.
FONTS = {
    r"\mathbb": "DOUBLE-STRUCK",
    r"\mathbf": "BOLD",
    r"\mathcal": "SCRIPT",
    r"\mathfrak": "FRAKTUR",
}

SYNONYMS = {glyph: name for name, glyph in GLYPH.items() if not glyph.isascii()} | _table(r"""
        \leq \le \leqslant \le \leqq \le ⩽ \le \geq \ge \geqslant \ge \geqq \ge ⩾ \ge \neq \ne
        \lt < \gt > \coloneqq := \coloneq := \triangleq := \defeq := \eqqcolon =: \cong \simeq
        \approxeq \approx \thickapprox \approx \asymp \approx \rightarrow \to \longrightarrow \to
        \owns \ni \notni \not\ni \subseteq \subset \supseteq \supset ⊆ \subset
        \ldots \dots \cdots \dots \dotsc \dots \dotsb \dots \dotsm \dots \vdots \dots ⋯ \dots
        \Sigma \sum Σ \sum ∆ \Delta µ \mu \varDelta \Delta \varnothing \emptyset \ast * ∗ *
        ⋅ \cdot \cdotp \cdot \centerdot \cdot – - \backslash \setminus \smallsetminus \setminus
        \lbrace \{ \rbrace \} \lbrack [ \rbrack ] \lparen ( \rparen ) \vert | \Vert \| \colon :
        \wedge \land \& \land \vee \lor \lnot \neg \implies \Rightarrow ⟹ \Rightarrow
        \Longrightarrow \Rightarrow \iff \Leftrightarrow \Longleftrightarrow \Leftrightarrow
        \impliedby \Leftarrow \Longleftarrow \Leftarrow \intercal \top \bigstar \star ’ '
        \widehat \hat \overline \bar \widetilde \tilde \widecheck \check \widebar \bar
        \mathbbm \mathbb \mathds \mathbb \Bbb \mathbb \mathbbold \mathbb \boldsymbol \mathbf
        \bm \mathbf \pmb \mathbf \symbf \mathbf \mathscr \mathcal \imath i \jmath j \sb _ \sp ^
        \dfrac \frac \tfrac \frac \cfrac \frac \nicefrac \frac \sfrac \frac \dbinom \binom
        \tbinom \binom \cr \\ \newline \\ \overset \stackrel \hookrightarrow \Rightarrow
        \ldotp . \bold \mathbf
        \leadsto \Rightarrow \llbracket [ \rrbracket ] ⟦ [ ⟧ ] \longleftrightarrow \Leftrightarrow
    """)

FUNCTIONS = frozenset(
    r"""\min \max \sup \inf \Pr \log \ln \exp \lim \det \sin \cos \tan \arg \gcd \dim \limsup
    \liminf \bmod \mod""".split()  # noqa: SIM905
)


def glyph(name: str) -> str:
    return GLYPH.get(name, name)


def in_font(font: str, text: str) -> str:
    """The text in Unicode's mathematical alphabet for this font, as far as it has one."""
    return "".join(_character_in_font(FONTS[font], character) for character in text)


def _character_in_font(font: str, character: str) -> str:
    plain = unicodedata.name(character, "").removeprefix("LATIN ").removeprefix("GREEK ")
    for prefix in ("MATHEMATICAL ", ""):
        try:
            return unicodedata.lookup(f"{prefix}{font} {plain.replace('LETTER ', '')}")
        except KeyError:
            continue
    return character
