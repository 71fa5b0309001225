"""What a close reading of the paper turns up, and what each result's hypotheses are for.

Every call computes its witness afresh, and raises InternalError if that does not bear it out.
SymPy and the engines are loaded only then. docs/findings.md explains each entry.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType

from exactmm.proofs.results import Finding, Witness
from proofs_check.findings import abstract, arguments, designs, hypotheses

FINDINGS: tuple[Callable[[], Finding], ...] = (
    abstract.not_unique,
    abstract.needs_unbiased,
    abstract.needs_positive_radii,
    abstract.constant_c,
    designs.sharp_or_attained,
    designs.fixed_size_never,
    designs.not_minimax_under_dependence,
    designs.design_not_unique,
    arguments.unbiasedness_unproved,
    arguments.randomised_unproved,
    arguments.prior_not_constructed,
    arguments.smaller_box,
    arguments.square_notation,
    arguments.superfluous,
)

WITHOUT: Mapping[tuple[str, str], Callable[[], Witness]] = MappingProxyType(
    {
        ("theorem-1", "ordered bounds"): hypotheses.empty_box,
        ("theorem-1", "positive inclusion"): hypotheses.no_bound,
        ("theorem-1", "unbiased"): hypotheses.biased_estimator,
        ("theorem-2", "positive radii"): hypotheses.known_outcome,
        ("theorem-2", "positive inclusion"): hypotheses.independent_in_vain,
        ("theorem-3", "positive radii"): hypotheses.unattained_value,
        ("theorem-3", "positive inclusion"): hypotheses.no_objective,
        ("theorem-3", "size in range"): hypotheses.no_level,
        ("proposition-4", "positive inclusion"): hypotheses.no_class,
        ("proposition-5", "positive inclusion"): hypotheses.no_estimate,
        ("proposition-6", "ordered bounds"): hypotheses.empty_box,
        ("proposition-6", "positive inclusion"): hypotheses.no_bound,
        ("proposition-6", "pairwise independent"): hypotheses.dependent_design,
    }
)
