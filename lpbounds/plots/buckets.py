"""The primal solution of an LP: the worst-case buckets B beside the instance that they resemble."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lpbounds import lower_bounds
from lpbounds.arrays import Floats
from lpbounds.errors import InputError
from lpbounds.families import family_named
from lpbounds.plots.figures import COLOURS, new_figure

if TYPE_CHECKING:
    from lpbounds.solving import Solution

# Further out, a bucket costs so little that the LP hardly determines it.
_HOPS_SHOWN = 4


def _hard_instance(family: str, parameters: Any, hops: Floats) -> tuple[str, Floats]:
    """The distance over hops / p customers along the tour, in the paper's worst known instance."""
    if family == "sampling":
        gamma = float(lower_bounds.sampling(parameters.alpha).gamma)
        return f"instance of Section 3: max(t, γ), γ = {gamma:.3f}", np.maximum(hops, gamma)
    return "instance of Theorem 27: min(t, 1/2)", np.minimum(hops, 0.5)


def _buckets(axes: Axes, solution: "Solution") -> None:
    """B is scaled to the instance's objective, the expected length of the optimal tour."""
    family = family_named(solution.certificate.family)
    parameters = family.check.read_parameters(solution.certificate.parameters)
    B = np.array(solution.primal["B"])[1:]  # B_0 is only half a bucket
    hops = np.arange(1, len(B) + 1, dtype=np.float64) * float(parameters.beta)
    label, instance = _hard_instance(family.name, parameters, hops)
    costs = np.exp(-hops)
    scale = costs @ instance / (costs @ B) if B.any() else 1
    shown = slice(max(2, int(np.searchsorted(hops, _HOPS_SHOWN, side="right"))))
    axes.plot(hops[shown], scale * B[shown], color=COLOURS[0], label="worst-case B of the LP")
    axes.plot(hops[shown], instance[shown], "--", color=COLOURS[1], label=label)
    axes.set(xlabel="t = iβ (hops along the tour, times p)", ylabel="$B_i$, scaled")
    axes.set_ylim(bottom=0)


def plot_primal(solution: "Solution") -> Figure:
    if not solution.primal:
        raise InputError("the solver found no primal solution to draw")
    figure = new_figure(7, 4.2)
    axes = figure.add_subplot()
    if "B" in solution.primal:
        _buckets(axes, solution)
    else:
        for (name, values), colour in zip(solution.primal.items(), COLOURS, strict=False):
            axes.plot(values, ".", color=colour, label=name)
        axes.set(xlabel="position in the list", ylabel="primal value")
    axes.set_title(solution.statement().replace("<=", "≤").replace(">=", "≥"))
    axes.grid(alpha=0.25)
    axes.legend()
    return figure
