"""Extras of the stochastic VRP with recourse, which `route("recourse-vrp", ...)` solves."""

from lpbounds.routing.recourse_vrp.hardness import HardnessInstance, hardness_instance

__all__ = ["HardnessInstance", "hardness_instance"]
