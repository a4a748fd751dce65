"""Random points in the plane: densities, bounds, fair lotteries and planning rules.

These go with `route("ktsp", ...)` and `route("trp", ...)`. They follow Blanchard, Jacquillat and
Jaillet, "Probabilistic bounds on the k-Traveling Salesman Problem and the Traveling Repairman
Problem".
"""

from lpbounds.routing.fairness.lottery import Lottery
from lpbounds.routing.plane.bounds import (
    Bounds,
    geographical_bounds,
    ktsp_bounds,
    short_path_probability,
    trp_bounds,
    tsp_bounds,
)
from lpbounds.routing.plane.density import Density, g_integral
from lpbounds.routing.plane.planning import DispatchPlan, FleetPlan, dispatch, fleet_size
from lpbounds.routing.plane.zones import read_density

__all__ = [
    "Bounds",
    "Density",
    "DispatchPlan",
    "FleetPlan",
    "Lottery",
    "dispatch",
    "fleet_size",
    "g_integral",
    "geographical_bounds",
    "ktsp_bounds",
    "read_density",
    "short_path_probability",
    "trp_bounds",
    "tsp_bounds",
]
