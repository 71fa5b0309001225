"""An exact verifier for design-based sampling theory.

The names in ``__all__`` are the public API. Each is imported on first use, so that the command
line starts without loading SymPy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exactmm.errors import InputError

__version__ = "0.1.0"

_HOMES = {
    "InputError": "errors",
}

__all__ = [
    "InputError",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactmm' has no attribute {name!r}")
    return getattr(import_module(f"exactmm.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
