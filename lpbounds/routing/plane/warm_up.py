"""Keeps the one-off compilation of a search out of its time limit."""

from collections.abc import Callable
from functools import cache

from lpbounds.budget import Budget
from lpbounds.instances.instance import Instance
from lpbounds.routing.plane.density import Density

_LOADING_SECONDS = 1.0


@cache
def _rehearse(search: Callable[[Instance, Budget], object]) -> None:
    search(Instance(Density([[1]]).sample(8)), Budget(iterations=1))


def warm_up(search: Callable[[Instance, Budget], object], budget: Budget) -> None:
    """Run `search` on a toy. Otherwise the first run after installing would do no search at all."""
    before = budget.elapsed
    budget.report("compiling, on the first run only")
    _rehearse(search)
    budget.seconds += max(0.0, budget.elapsed - before - _LOADING_SECONDS)
