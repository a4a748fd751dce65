"""Exactly checked LP bounds for the a priori TSP, and stochastic routing algorithms.

The names below are the public interface; docs/api.md lists them. Each loads on first use, so that
checking a certificate never imports a solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lpbounds.checker.verify import Verdict as Verdict
    from lpbounds.consequences import lower_bound as lower_bound
    from lpbounds.consequences import ratios as ratios
    from lpbounds.errors import InputError as InputError
    from lpbounds.errors import SolveError as SolveError
    from lpbounds.exports.api import export as export
    from lpbounds.instances.instance import Instance as Instance
    from lpbounds.instances.reader import read_instance as read_instance
    from lpbounds.reproduction import paper as paper
    from lpbounds.reproduction import records as records
    from lpbounds.routing.api import evaluate as evaluate
    from lpbounds.routing.api import route as route
    from lpbounds.routing.result import Guarantee as Guarantee
    from lpbounds.routing.result import RouteResult as RouteResult
    from lpbounds.solving import Solution as Solution
    from lpbounds.solving import pulp_model as pulp_model
    from lpbounds.solving import solve as solve
    from lpbounds.stored import Certificate as Certificate
    from lpbounds.stored import read_certificate as read_certificate
    from lpbounds.stored import verify as verify
    from lpbounds.sweeps.result import Sweep as Sweep
    from lpbounds.sweeps.run import sweep as sweep
    from lpbounds.sweeps.sigma import best_sigma as best_sigma

_HOMES = {
    "Certificate": "stored",
    "Guarantee": "routing.result",
    "InputError": "errors",
    "Instance": "instances.instance",
    "RouteResult": "routing.result",
    "Solution": "solving",
    "SolveError": "errors",
    "Sweep": "sweeps.result",
    "Verdict": "checker.verify",
    "best_sigma": "sweeps.sigma",
    "evaluate": "routing.api",
    "export": "exports.api",
    "lower_bound": "consequences",
    "paper": "reproduction",
    "pulp_model": "solving",
    "ratios": "consequences",
    "read_certificate": "stored",
    "read_instance": "instances.reader",
    "records": "reproduction",
    "route": "routing.api",
    "solve": "solving",
    "sweep": "sweeps.run",
    "verify": "stored",
}

__all__ = list(_HOMES)


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'lpbounds' has no attribute {name!r}")
        return getattr(import_module(f"lpbounds.{_HOMES[name]}"), name)
