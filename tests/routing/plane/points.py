"""Point sets that the tests of the k-TSP, the repairman and fairness share."""

from pathlib import Path

import numpy as np
from hypothesis import strategies as st

EXAMPLES = Path(__file__).parents[3] / "examples"
TOWN, TOWN_DENSITY = EXAMPLES / "town.csv", EXAMPLES / "town-density.csv"


def uniform(n, seed=0):
    return np.random.default_rng(seed).random((n, 2))


def path_length(points):
    return np.hypot(*np.diff(points, axis=0).T).sum()


@st.composite
def awkward_points(draw, most=40):
    """Scattered, collinear or coincident points, at any scale and offset."""
    points = uniform(draw(st.integers(1, most)), draw(st.integers(0, 99)))
    shapes = {
        "scattered": points,
        "horizontal": points * [1, 0],
        "vertical": points * [0, 1],
        "diagonal": points[:, [0, 0]],
        "lattice": np.floor(3 * points),
        "one place": 0 * points,
    }
    scale, offset = draw(st.sampled_from([(1, 0), (1e-60, 0), (1e60, -3), (1e-3, 1e12), (1, 1e17)]))
    return (shapes[draw(st.sampled_from(list(shapes)))] + offset) * scale
