"""An exact verifier for design-based sampling theory.

The names in ``__all__`` are the public API. Each is imported on first use, so that the command
line starts without loading SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exactmm.errors import InputError
    from exactmm.formula import check
    from exactmm.minimax.risk import minimax_risk
    from exactmm.sampling.allocation import allocate
    from exactmm.sampling.bessel import bessel
    from exactmm.sampling.bounds import Bounds
    from exactmm.sampling.design import Design
    from exactmm.sampling.estimation import estimate
    from exactmm.sampling.estimator import Estimator
    from exactmm.sampling.kkt import KKT
    from exactmm.sampling.risk import risk
    from exactmm.sampling.walsh import WalshExpansion, walsh
    from exactmm.tables.designs import read_design
    from exactmm.tables.frame import read_frame

__version__ = "0.1.0"

_HOMES = {
    "check": "formula",
    "allocate": "sampling.allocation",
    "Bounds": "sampling.bounds",
    "Design": "sampling.design",
    "Estimator": "sampling.estimator",
    "estimate": "sampling.estimation",
    "risk": "sampling.risk",
    "WalshExpansion": "sampling.walsh",
    "walsh": "sampling.walsh",
    "bessel": "sampling.bessel",
    "KKT": "sampling.kkt",
    "minimax_risk": "minimax.risk",
    "read_frame": "tables.frame",
    "read_design": "tables.designs",
    "InputError": "errors",
}

__all__ = [
    "KKT",
    "Bounds",
    "Design",
    "Estimator",
    "InputError",
    "WalshExpansion",
    "allocate",
    "bessel",
    "check",
    "estimate",
    "minimax_risk",
    "read_design",
    "read_frame",
    "risk",
    "walsh",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactmm' has no attribute {name!r}")
    return getattr(import_module(f"exactmm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
