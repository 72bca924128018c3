"""Stochastic service network design by scenario bundling and progressive hedging.

>>> import ssnd
>>> case = ssnd.read_case("paper")
>>> fcm, kmeans = ssnd.compare(case, ssnd.Settings(exponent=1.85))  # doctest: +SKIP

The names in `__all__` are the whole public interface. They load on first use, so that commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ssnd.api import InputError, RunError, Settings, bundle, compare, make_scenarios, read_case, solve

__version__ = "1.0.0"
__all__ = ["InputError", "RunError", "Settings", "bundle", "compare", "make_scenarios", "read_case", "solve"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module("ssnd.api"), name)
    raise AttributeError(f"module 'ssnd' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
