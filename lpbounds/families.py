"""The LP families. One entry here gives a family its `solve`, `sweep` and `export` commands.

A family's check, model and solver are the modules of its name in `checker.lps`, `models` and
`solvers`. They load only when they are needed.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from importlib import import_module
from types import ModuleType
from typing import Any

from lpbounds import lower_bounds
from lpbounds.checker.verify import check_for
from lpbounds.options import Option, choice, exact, given

Written = dict[str, Any]


@dataclass(frozen=True)
class Family:
    """What the commands need to know of a family.

    `quantity` names what its certificates bound. `lower_bound` and `published` give, from the
    parameters, a value that no certificate can beat and the paper's value, where there is one.
    `describe` turns options into a certificate's `parameters`, where those are not the same thing.
    """

    name: str
    summary: str
    quantity: str
    example: str
    options: tuple[Option, ...]
    defaults: Mapping[str, str] = field(default_factory=dict)
    lower_bound: Callable[[Any], Fraction] | None = None
    published: Callable[[Any], str | None] = lambda parameters: None
    describe: Callable[..., Written] | None = None

    @property
    def check(self) -> ModuleType:
        return check_for(self.name)

    def statement(self, bound: str) -> str:
        """Such as `sampling ratio <= 3.092556157`."""
        return f"{self.quantity} {'<=' if self.check.SIDE == 'upper' else '>='} {bound}"

    def part(self, package: str) -> ModuleType:
        """This family's module in `models`, `solvers` or `exports`."""
        return import_module(f"lpbounds.{package}.{self.name.replace('-', '_')}")

    def written(self, values: Mapping[str, Any]) -> Written:
        """A certificate's `parameters` for the options that a user gave."""
        present = {**self.defaults, **given(values, self.options, self.name)}
        if self.describe is not None:
            return self.describe(**present)
        return {
            option.name: present[option.name]
            if option.kind == "text"
            else str(exact(present[option.name], option.name))
            for option in self.options
        }


_BETA = Option("beta", "The bucket width, such as 1/100.", required=True)
_N = Option("N", "The index of the last bucket.", "integer", required=True)

_ALL = (
    Family(
        "sampling",
        "Bound the approximation ratio of the sampling algorithm (Sampling-LP).",
        "sampling ratio",
        "--alpha 3/2 --sigma 0.663 --beta 1/100 -N 2500",
        (
            Option("alpha", "The guarantee of the TSP subroutine, at least 1.", required=True),
            Option("sigma", "The exponent in f(p) = 1 - (1 - p)^sigma, in (0, 1).", required=True),
            _BETA,
            _N,
        ),
        lower_bound=lambda parameters: lower_bounds.sampling(parameters.alpha).bound,
        published=lambda parameters: {Fraction(3, 2): "3.094", 1: "2.694"}.get(parameters.alpha),
    ),
    Family(
        "master-route-ratio",
        "Bound the master route ratio (Master-Route-Ratio-LP).",
        "master route ratio",
        "--beta 1/20 -a 9 -N 200",
        (
            _BETA,
            Option("a", "The length of a bucket interval, odd.", "integer", required=True),
            _N,
            Option(
                "triangles",
                "star, the default, is the LP as printed; all adds every triangle row.",
                "text",
                choices=("star", "all"),
            ),
            Option("stride", "The offsets are h_i = stride * i mod a. Default: 1.", "integer"),
        ),
        defaults={"triangles": "star", "stride": "1"},
        lower_bound=lambda parameters: lower_bounds.master_route_ratio(),
        published=lambda parameters: "2.584",
    ),
    Family(
        "master-route-solution",
        "Bound the cheapest master route solution of an instance (Master-Route-Solution-LP).",
        "LP value",
        "examples/customers.csv -p 0.1",
        (
            Option("instance", "A TSPLIB or CVRPLIB file, or a table.", "path", True, True),
            Option("p", "The chance that each customer is active; overrides a table's column p."),
            Option(
                "depot", "The id of the depot. Default: the instance's, or its first node.", "text"
            ),
        ),
        describe=lambda **options: (
            family_named("master-route-solution").part("models").describe(**options)
        ),
    ),
    Family(
        "adaptivity-gap",
        "Bound the adaptivity gap of stochastic k-TSP from below (the bidding LP).",
        "adaptivity gap",
        "-n 100",
        (Option("n", "The largest threshold and bid.", "integer", required=True),),
    ),
)

FAMILIES = {family.name: family for family in _ALL}


def family_named(name: str) -> Family:
    return FAMILIES[choice(name, FAMILIES, "family")]
