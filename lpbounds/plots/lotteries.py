"""The picture of a fair distribution over paths."""

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from lpbounds.plots.figures import COLOURS, new_figure, plain
from lpbounds.routing.plane.zones import plane_points

if TYPE_CHECKING:
    from lpbounds.routing.fairness.lottery import Lottery

_MOST_PATHS = 40
_NAMED = 6


def plot_lottery(lottery: "Lottery") -> Figure:
    """The points by population, and the likeliest paths, wider the likelier they are."""
    instance, figure = lottery.instance, new_figure(7, 5.5)
    points, axes = plane_points(instance, "the picture"), figure.add_subplot()
    dots = {"s": float(np.clip(6000 / instance.n, 0.3, 22)), "linewidths": 0, "rasterized": True}
    shares = lottery.shares
    if instance.population is None or len(shares) > len(COLOURS):
        axes.scatter(*points.T, c="#999999", **dots)
    else:
        for (label, share), colour in zip(shares.items(), COLOURS, strict=False):
            name = f"{share:.1%} {plain(label, 24)}"
            axes.scatter(*points[instance.population == label].T, c=colour, label=name, **dots)
    likeliest = np.argsort(-lottery.probabilities, kind="stable")[:_MOST_PATHS]
    for j, style in zip(likeliest.tolist(), cycle(("-", "--", ":", "-."))):
        chance, path = lottery.probabilities[j], instance.indices(lottery.tour(j))
        name = f"chance {chance:.3g}" if len(lottery) <= _NAMED else "_"
        axes.plot(*points[path].T, style, c="black", lw=1 + chance, label=name)
    axes.set_aspect("equal", adjustable="datalim")
    shown = f"{_MOST_PATHS} of " * (len(lottery) > _MOST_PATHS)
    paths = f"{shown}{len(lottery):,} path{'s' * (len(lottery) > 1)}"
    axes.set_title(f"{paths}, expected length {lottery.expected_length:.5g}")
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=4, frameon=False)
    return figure
