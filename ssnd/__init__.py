"""Stochastic service network design by scenario bundling and progressive hedging.

A `Case` is an `Instance` with demand scenarios: get one from `read_case`, `make_case` or `make_scenarios`. `solve`,
`compare` and `study` find designs, as `Settings` say. `evaluate` prices a `Result`, `assess` says how far it can be
trusted, and `plan` tabulates it.

>>> import ssnd
>>> case = ssnd.read_case("paper")
>>> fcm, kmeans = ssnd.compare(case, ssnd.Settings(exponent=1.85))  # doctest: +SKIP

The names in `__all__` are the whole public interface. They load on first use, so that commands start quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ssnd.api.assessing import assess
    from ssnd.api.cases import make_case, make_scenarios, read_case
    from ssnd.api.designs import evaluate
    from ssnd.api.plans import plan
    from ssnd.api.solving import bundle, compare, solve
    from ssnd.api.studies import study
    from ssnd.errors import InputError, RunError
    from ssnd.instance.types import Commodity, Instance, Lane, Terminal
    from ssnd.scenarios.types import Case
    from ssnd.settings import Settings
    from ssnd.solving.result import Result

__version__ = "1.0.0"
__all__ = [
    "Case",
    "Commodity",
    "InputError",
    "Instance",
    "Lane",
    "Result",
    "RunError",
    "Settings",
    "Terminal",
    "assess",
    "bundle",
    "compare",
    "evaluate",
    "make_case",
    "make_scenarios",
    "plan",
    "read_case",
    "solve",
    "study",
]

_MODULES = {
    "ssnd.api.assessing": ("assess",),
    "ssnd.api.cases": ("make_case", "make_scenarios", "read_case"),
    "ssnd.api.designs": ("evaluate",),
    "ssnd.api.plans": ("plan",),
    "ssnd.api.solving": ("bundle", "compare", "solve"),
    "ssnd.api.studies": ("study",),
    "ssnd.errors": ("InputError", "RunError"),
    "ssnd.instance.types": ("Commodity", "Instance", "Lane", "Terminal"),
    "ssnd.scenarios.types": ("Case",),
    "ssnd.settings": ("Settings",),
    "ssnd.solving.result": ("Result",),
}

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'ssnd' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
