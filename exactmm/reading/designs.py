"""What each design calls its sets and sizes, written as definitions. See `sets` for the rest."""

from exactmm.logic.settings import WITH_REPLACEMENT, DesignClass, Layout

_ELEMENTS = r"U = \mathcal U_{II}; S = \mathcal S_{II}; N = |U|; n = |S|; "
_CLUSTERS = r"""
    M_i = |U_i|; m_i = |S_i|; N_i = |U_i|; n_i = |S_i|; N_I = |U_I|; n_I = |S_I|;
    \pi_{Ii} = \pi_i; \pi_{Iij} = \pi_{ij}; \Delta_{Iij} = \Delta_{ij}; ? M = |U_i|; ? m = |S_i|;
    ? \pi_{k|i} = P(k \in S_i); ? \pi_{kl|i} = P(k \in S_i, l \in S_i);
    ? \Delta_{kl|i} = \pi_{kl|i} - \pi_{k|i} \pi_{l|i}; ? I_{k|i} = \mathbf 1_{\{k \in S_i\}}
"""
# A document may define a name with a question mark in another way.
_NAMES = {
    "stratified": _ELEMENTS + "N_i = |U_i|; n_i = |S_i|; ? H = |U_I|; ? L = |U_I|",
    "cluster": _CLUSTERS,
    "two-stage": _CLUSTERS,
    "systematic": _ELEMENTS + "a = |U_I|",
    "two-arm": "N_1 = |S|; N_0 = |U| - |S|; Z_i = I_i; Y_i = I_i Y_i(1) + (1 - I_i) Y_i(0)",
}
_DRAWS = r"n = |\mathcal D|; n_I = |\mathcal D|"
_DRAWS_WITHIN = r"n_i = |\mathcal D_i|; m_i = |\mathcal D_i|"
# A blocked experiment is a stratified one.
_BLOCKS = r"""
    ? N_{i1} = |S_i|; ? N_{i0} = |U_i| - |S_i|; ? N_{1i} = |S_i|; ? N_{0i} = |U_i| - |S_i|
"""


def names_under(design: DesignClass, layout: Layout) -> list[tuple[str, bool]]:
    """Each definition, and whether it gives way to one of the document's."""
    parts = [
        _NAMES.get(layout.name, ""),
        _BLOCKS * (layout.name == "stratified"),
        _DRAWS * (design in WITH_REPLACEMENT),
        _DRAWS_WITHIN * (layout.within in WITH_REPLACEMENT),
    ]
    rows = (row.strip() for part in parts for row in part.split(";"))
    return [(row.removeprefix("?"), row.startswith("?")) for row in rows if row]
