import json
import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpbounds import InputError, Instance, evaluate, route
from lpbounds.euclidean import Density, ktsp_bounds
from lpbounds.routing.plane.bounds import grid_sizes
from tests.routing.plane.points import TOWN, TOWN_DENSITY, awkward_points, path_length, uniform


@pytest.mark.parametrize("k", [1, 2, 4, 7])
def test_the_exact_method_agrees_with_brute_force(k):
    points = uniform(7, k)
    best = min(path_length(points[list(path)]) for path in permutations(range(7), k))
    assert route("ktsp", Instance(points), k=k, method="exact").cost == pytest.approx(best)


def test_the_default_averages_within_one_percent_of_the_optimum():
    ratios = []
    for seed in range(24):
        instance, k = Instance(uniform(13, seed)), 2 + seed % 12
        best = route("ktsp", instance, k=k, method="exact").cost
        ratios.append(route("ktsp", instance, k=k, iterations=200).cost / best)
    assert min(ratios) > 1 - 1e-12
    assert np.mean(ratios) < 1.01


@given(awkward_points(), st.floats(0, 1), st.sampled_from([0, 60]))
def test_every_method_gives_k_points_and_the_default_is_never_worse(points, share, iterations):
    instance, k = Instance(points), max(1, round(share * len(points)))
    costs = []
    for method in ("local-search", "subsquare", "densest-zone"):
        result = route("ktsp", instance, k=k, method=method, iterations=iterations)
        assert len(set(result.tour)) == len(result.tour) == k
        assert result.cost == pytest.approx(path_length(points[result.tour]), rel=1e-12, abs=0)
        costs.append(result.cost)
    assert costs[0] <= min(costs) * (1 + 1e-12)


@pytest.mark.parametrize("k", [2, 5, 40])
def test_the_subsquare_scheme_keeps_the_bounds_of_theorem_2(k):
    costs = []
    for seed in range(30):
        points = uniform(1000, seed)
        result = route("ktsp", Instance(points), k=k, method="subsquare")
        side = result.details["subsquare_side"]
        assert np.ptp(points[result.tour], axis=0).max() <= side
        assert result.cost <= (2 * math.sqrt(k) + 2) * side
        costs.append(result.cost)
    bounds = ktsp_bounds(1000, k)
    assert bounds.lower < np.mean(costs) < bounds.upper


def test_the_grids_are_the_papers_and_soon_reach_one_cell():
    finest = math.sqrt(10_000 ** (1 + 1 / 3) / 3)
    assert list(grid_sizes(10_000, 4))[:8] == [int(finest / alpha) for alpha in range(1, 9)]
    assert len(list(grid_sizes(10**6, 2))) < 70


@pytest.mark.parametrize("given_density", [True, False])
def test_the_scheme_for_a_density_stays_where_it_is_greatest(given_density):
    density = Density([[1, 1, 1], [1, 1, 9], [1, 1, 1]], x=(0, 3), y=(0, 3))
    points = density.sample(3000)
    options = {"density": density} if given_density else {"grid": 3}
    result = route("ktsp", Instance(points), k=30, method="densest-zone", **options)
    assert np.abs(points[result.tour] - [2.5, 1.5]).max() <= 0.51
    assert result.cost < ktsp_bounds(3000, 30, density=density).upper


def test_the_given_density_is_obeyed_even_if_the_points_disagree():
    points = np.vstack([uniform(200) * 0.1, uniform(30) * 0.4 + 0.6])
    density = Density([[1, 0], [0, 2]])
    result = route("ktsp", Instance(points), k=5, method="densest-zone", density=density)
    assert min(result.tour) >= 200


def test_the_search_finds_a_thin_line_that_no_square_reveals():
    line = np.column_stack([np.linspace(0, 1, 200), np.full(200, 2.0)])
    instance = Instance(np.vstack([uniform(3000), line]))
    assert route("ktsp", instance, k=200, iterations=100).cost == pytest.approx(1)


def test_the_search_crosses_between_clusters_that_are_too_small():
    points = np.vstack([uniform(15, seed) * 0.01 + [x, 0] for seed, x in enumerate([0, 5, 6])])
    assert 1 < route("ktsp", Instance(points), k=25, iterations=200).cost < 1.1


def test_a_matrix_needs_no_coordinates_or_triangle_inequality():
    matrix = np.triu(np.random.default_rng(0).integers(1, 99, (12, 12)), 1)
    instance = Instance(matrix=matrix + matrix.T)
    best = route("ktsp", instance, k=6, method="exact").cost
    assert route("ktsp", instance, k=6, iterations=500).cost == best
    with pytest.raises(InputError, match="needs coordinates"):
        route("ktsp", instance, k=6, method="subsquare")


def test_a_seed_and_iterations_reproduce_a_run_that_gains_from_them():
    instance = Instance(uniform(1500))
    first, again, unkicked = (
        route("ktsp", instance, k=300, seed=3, iterations=count) for count in (1500, 1500, 0)
    )
    assert first.tour == again.tour
    assert first.details["iterations"] == 1500
    assert first.cost < unkicked.cost


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 0}, "at least 1"),
        ({"k": 20}, "at most the number of points, 19"),
        ({"k": 2.5}, "whole"),
        ({}, "needs k"),
        ({"k": 2, "method": "exact"}, "at most 18 points"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        route("ktsp", Instance(uniform(19)), **options)


def test_evaluate_measures_the_open_path_and_checks_it():
    instance = Instance([(0, 0), (3, 4), (3, 5), (9, 9)])
    assert evaluate("ktsp", instance, [0, 1, 2]).cost == 6
    with pytest.raises(InputError, match="3 points, but k is 2"):
        evaluate("ktsp", instance, [0, 1, 2], k=2)
    with pytest.raises(InputError, match="twice"):
        evaluate("ktsp", instance, [0, 1, 1, 2])


def test_the_command_line_reads_back_what_it_saved(cli, tmp_path):
    answer, picture = tmp_path / "path.json", tmp_path / "path.svg"
    options = ("--density", TOWN_DENSITY, "--iterations", 50, "--out", answer, "--plot", picture)
    found = json.loads(cli("route", "ktsp", TOWN, "-k", 12, *options, "--json").out)
    again = json.loads(cli("evaluate", "ktsp", TOWN, "-k", 12, "--tour", answer, "--json").out)
    assert (again["cost"], len(again["tour"])) == (found["cost"], 12)
    assert "<svg" in picture.read_text()
