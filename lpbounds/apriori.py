"""The a priori TSP beyond `route` and `evaluate`: master route costs and the worst cases."""

from lpbounds.routing.apriori_tsp.worst_cases import (
    master_route_cost,
    master_route_worst_case,
    sampling_cost,
    sampling_worst_case,
)

__all__ = ["master_route_cost", "master_route_worst_case", "sampling_cost", "sampling_worst_case"]
