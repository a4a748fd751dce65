import math

import numpy as np
import pytest
from hypothesis import given

from lpbounds import InputError, Instance, route
from lpbounds.euclidean import Density, g_integral, read_density
from lpbounds.routing.plane.curve import curve_order
from tests.routing.plane.points import TOWN_DENSITY, awkward_points, path_length, uniform

HEADER = "xmin,xmax,ymin,ymax,density\n"


@given(awkward_points(most=300))
def test_the_curve_keeps_the_bound_of_lemma_1(points):
    order = curve_order(points)
    assert sorted(order) == list(range(len(points)))
    width, height = np.ptp(points, axis=0)
    bound = 2 * math.sqrt(len(points) * width * height) + width + height
    assert path_length(points[order]) <= bound * (1 + 1e-12)


def test_the_curve_keeps_its_bound_on_points_that_zigzag_across_each_strip():
    column, row = np.indices((50, 50)).reshape(2, -1)
    points = np.column_stack([column / 49, (row + 0.999 * (column % 2)) / 49.999])
    assert 1.4 * 50 < path_length(points[curve_order(points)]) <= 2 * 50 + 2


def test_g_integral_is_the_double_integral_as_printed():
    values, areas = np.array([3, 0, 1, 3, 2, 1.0]), np.array([1, 2, 0.5, 4, 1, 3])
    f = values / (values @ areas)
    printed = sum(
        ax * ay * fy * ((fy < fx) + 0.5 * (fy == fx)) * math.sqrt(fx)
        for fx, ax in zip(f, areas, strict=True)
        for fy, ay in zip(f, areas, strict=True)
    )
    assert g_integral(values, areas) == pytest.approx(printed)
    assert Density([values], x=np.append(0, areas.cumsum())).g_integral() == pytest.approx(printed)


def test_a_fine_grid_approaches_a_smooth_density_as_in_lemma_7():
    # For f = 2x, the mass below x is x², so the integral is that of √(2x)·x².
    density = Density.from_function(lambda x, y: x, grid=200)
    assert density.g_integral() == pytest.approx(2 * math.sqrt(2) / 7, rel=1e-4)
    assert density.sqrt_integral() == pytest.approx(2 * math.sqrt(2) / 3, rel=1e-4)


def test_the_estimate_recovers_the_density_of_a_sample():
    density = Density([[6, 1], [0, 3]], x=(10, 14), y=(-4, 0))
    estimate = Density.estimate(density.sample(20_000, seed=1), grid=2)
    assert estimate.values == pytest.approx(np.array([[6, 1], [0, 3]]) / 40, abs=0.003)


@given(awkward_points())
def test_the_estimate_covers_every_point(points):
    density = Density.estimate(points, grid=7)
    counts = np.bincount(density.cells_of(points), minlength=49)
    assert density.masses.ravel() == pytest.approx(counts / len(points), abs=0.2)
    assert 0 < density.g_integral() < math.inf


def test_the_estimate_may_reach_beyond_the_largest_coordinates():
    assert Density.estimate([(-1e100, 1e100), (1e100, 1e100)]).y[-1] == pytest.approx(3e100)


def test_a_list_of_points_is_placed_in_cells():
    density = Density([[1, 2], [3, 4]], x=(0, 4))
    assert density.cells_of([(0, 0), (4, 1), (1, 0.7), (5, 0)]).tolist() == [0, 3, 2, -1]
    assert density.box(2) == (0, 0.5, 2, 1)


def test_a_table_of_rectangles_adds_up_its_populations():
    expected = np.array([[10, 4, 2.5], [3, 4, 9]])
    assert read_density(TOWN_DENSITY).values == pytest.approx(expected / expected.sum() / 4)


def test_sides_that_differ_by_rounding_are_one_side():
    table = {"xmin": [0, 0.3], "xmax": [0.1 + 0.2, 1], "ymin": [0, 0], "ymax": [1, 1]}
    assert read_density({**table, "density": [1, 2]}).masses.shape == (1, 2)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1,0,1,1\n0.5,2,0,1,1", "line 3.*overlaps.*different populations"),
        ("1,0,0,1,1", "line 2.*xmin must be less"),
        ("0,1,0,1,-1", "line 2.*at least 0"),
        ("0,1,0,1,0", "0 everywhere"),
        ("0,0.5,0,1,1", "lies outside"),
        ("".join(f"{i},{i + 1},{i},{i + 1},1\n" for i in range(1001)), "limit is 1,000,000"),
    ],
    ids=["overlap", "inside out", "negative", "zero", "too small", "too fine"],
)
def test_a_bad_table_is_refused(tmp_path, rows, message):
    (tmp_path / "f.csv").write_text(HEADER + rows)
    with pytest.raises(InputError, match=message):
        route("trp", Instance(uniform(9)), density=tmp_path / "f.csv")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Density([1, 2]), "rows of numbers"),
        (lambda: Density([[1, math.nan]]), "finite"),
        (lambda: Density([[1, -1]]), "negative"),
        (lambda: Density([[1]], x=(1, 0)), "increase"),
        (lambda: Density([[1]], x=(-1e308, 1e308)), "within 1e.150"),
        (lambda: Density([[1]], x=(0, 1, 2)), "edges"),
        (lambda: Density(np.ones((1001, 1000))), "at most 1,000,000"),
        (lambda: Density([[1]]).sample(10**7 + 1), "at most 10,000,000"),
        (lambda: Density.estimate(uniform(3), grid=1001), "at most 1,000"),
        (lambda: Density.from_function(lambda x, y: [1, 2, 3]), "one value for each"),
        (lambda: Density([[1]]).cells_of([[1, 2, 3]]), "2 coordinates"),
        (lambda: Density([[1, 2]]).box(2), "at most 1"),
        (lambda: route("trp", Instance(matrix=[[0, 1], [1, 0]]), grid=2), "is a matrix$"),
        (lambda: g_integral([1, 2], [1]), "2 values but 1 areas"),
        (lambda: route("trp", Instance(uniform(3)), density=Density([[1]]), grid=2), "not both"),
        (lambda: route("trp", Instance(uniform(3)), density=3), "Density or a table"),
    ],
)
def test_a_bad_density_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
