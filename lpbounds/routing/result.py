"""What `route` and `evaluate` return, for every problem."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from lpbounds.display import html_table
from lpbounds.files import PathLike
from lpbounds.instances.ids import Id
from lpbounds.instances.instance import Instance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SHOWN_STOPS = 200


@dataclass(frozen=True)
class Guarantee:
    """Whether a proven guarantee covers a run.

    Attributes
    ----------
    applies
        True only if every condition of the theorem holds for this instance and this run.
    reason
        The theorem and what it promises, or why none applies.
    ratio
        The proven factor between the cost and the optimum, where the theorem gives a number.
    """

    applies: bool
    reason: str
    ratio: float | None = None

    @classmethod
    def none(cls, reason: str) -> "Guarantee":
        """No guarantee, and why."""
        return cls(False, reason)

    @classmethod
    def if_metric(cls, instance: Instance, reason: str, ratio: float | None = None) -> "Guarantee":
        """The guarantee of a theorem whose last open condition is the triangle inequality."""
        obstacle = instance.non_metric_reason()
        return cls(True, reason, ratio) if obstacle is None else cls.none(obstacle)

    def __str__(self) -> str:
        return self.reason if self.applies else f"does not apply: {self.reason}"


def _json_ready(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [item if type(item) in (int, str) else _json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _scalar(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def listed(ids: list[Id]) -> str:
    shown = [str(stop) for stop in ids[:_SHOWN_STOPS]]
    if len(ids) > _SHOWN_STOPS:
        shown.append(f"... ({len(ids):,} in all; --out and --json give every one)")
    return (" " if all(isinstance(stop, int) for stop in ids[:1]) else ", ").join(shown)


@dataclass(frozen=True, kw_only=True)
class RouteResult:
    """A tour or a set of routes, with its cost.

    Attributes
    ----------
    problem, method
        As passed to `route`. The result of `evaluate` has no method.
    cost
        The problem's objective; an estimate if there is an `interval`.
    instance
        The instance whose distances give the cost: the metric closure, if that was asked for.
    tour, routes
        One of the two, in the instance's ids. No node is repeated to close a tour, and routes
        list their customers without the depot.
    closed
        Whether the tour returns to its first node.
    depot
        The depot's id, if there is one.
    interval
        The 95% confidence interval of a sampled cost.
    guarantee
        Whether a proven guarantee covers this run.
    details
        The problem's own figures.
    extras
        Python objects, such as a policy or a certificate, that stay out of JSON.
    """

    problem: str
    method: str | None = None
    cost: float
    instance: Instance = field(compare=False)
    tour: list[Id] | None = None
    routes: list[list[Id]] | None = None
    closed: bool = True
    depot: Id | None = None
    interval: tuple[float, float] | None = None
    guarantee: Guarantee | None = None
    details: dict[str, Any] = field(default_factory=dict)
    extras: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def to_json(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        document: dict[str, Any] = _json_ready(
            {
                "problem": self.problem,
                "instance": self.instance.name,
                "method": self.method,
                "cost": self.cost,
                "interval": self.interval,
                **({"tour": self.tour} if self.routes is None else {"routes": self.routes}),
                "closed": self.closed,
                "depot": self.depot,
                "guarantee": None if self.guarantee is None else asdict(self.guarantee),
                "details": self.details,
            }
        )
        return document

    def save(self, path: PathLike) -> None:
        """Write a .json, .csv, .tour or .sol file, which `evaluate` reads back."""
        from lpbounds.routing.saving import save_result

        save_result(self, path)

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the answer, and save the picture if a path is given."""
        from lpbounds.plots.figures import save_figure
        from lpbounds.plots.routes import plot_route

        figure = plot_route(self)
        if path is not None:
            save_figure(figure, path)
        return figure

    def _rows(self) -> list[tuple[str, str]]:
        cost = _scalar(self.cost)
        if self.interval is not None:
            cost += " (95% interval {:.7g} to {:.7g})".format(*self.interval)
        size = f"{self.instance.n:,} node{'s' * (self.instance.n != 1)}"
        rows = [
            ("problem", self.problem),
            ("instance", f"{self.instance.name} ({size})" if self.instance.name else size),
            ("method", self.method),
            ("cost", cost),
            ("guarantee", self.guarantee),
            *((key.replace("_", " "), value) for key, value in _json_ready(self.details).items()),
            ("depot", self.depot),
        ]
        if self.tour is not None:
            rows.append(("tour" if self.closed else "path", listed(self.tour)))
        if self.routes is not None:
            rows.append(("routes", len(self.routes)))
            rows += [(f"route {k}", listed(stops)) for k, stops in enumerate(self.routes, 1)]
        return [
            (key, _scalar(value))
            for key, value in rows
            if value is not None and not isinstance(value, list | dict)
        ]

    def __str__(self) -> str:
        rows = self._rows()
        width = max(len(key) for key, _ in rows)
        lines = (f"{key:{width}}  {value}" for key, value in rows)
        # A line break in an id must not forge a line of the report.
        return "\n".join(
            "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line) for line in lines
        )

    def _repr_html_(self) -> str:
        header, *rows = self._rows()
        return html_table(header, rows)
