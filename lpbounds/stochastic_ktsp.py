"""Stochastic k-TSP beyond `route` and `evaluate`: policies to step, and the paper's instances."""

from lpbounds.routing.stochastic_ktsp.api import adaptive_policy, simulate
from lpbounds.routing.stochastic_ktsp.examples import (
    Example,
    bidding_example,
    example_1,
    example_2,
    example_3,
    example_4,
)
from lpbounds.routing.stochastic_ktsp.policy import Policy

__all__ = [
    "Example",
    "Policy",
    "adaptive_policy",
    "bidding_example",
    "example_1",
    "example_2",
    "example_3",
    "example_4",
    "simulate",
]
