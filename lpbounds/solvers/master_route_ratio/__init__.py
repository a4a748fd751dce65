"""The Master-Route-Ratio-LP's solver; docs/solving-master-route-ratio.md explains the method."""

from lpbounds.solvers.master_route_ratio.search import solve

__all__ = ["solve"]
