"""The default method and `evaluate`, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpbounds.instances.reader import read_instance
from lpbounds.routing.api import evaluate, route
from lpbounds.routing.recourse_vrp.spec import BASELINES
from tests.routing.recourse_vrp.reference import BruteForce, Case, length, random_case


def test_default_averages_within_two_percent_of_the_optimum():
    gaps = []
    for seed in range(12):
        case = random_case(seed, 5, 4)
        gaps.append(case.route(iterations=3000).cost / BruteForce(case).optimum() - 1)
    assert min(gaps) > -1e-9
    assert np.mean(gaps) < 0.02


@pytest.mark.parametrize(("inflation", "iterations"), [(1, 500), (1.1, 0), (2, 500), (50, 0)])
def test_default_is_never_worse_than_a_baseline(inflation, iterations):
    case = replace(random_case(1, 9, 5), inflation=inflation)
    cost = case.route(iterations=iterations).cost
    for method in BASELINES:
        assert cost <= case.route(method=method, iterations=iterations).cost * (1 + 1e-9)


def test_baselines_are_what_their_names_say():
    case = random_case(2, 5, 3)
    brute = BruteForce(case)
    alone = case.route(method="no-fixed-route")
    assert alone.routes == []
    assert alone.cost == pytest.approx(case.inflation * case.probabilities @ brute.recourse([]))
    largest, mean = case.demands.max(axis=0), case.probabilities @ case.demands
    for method, demands in (("largest-demand", largest), ("mean-demand", mean)):
        (shortest,) = BruteForce(replace(case, demands=demands[None])).recourse([])
        assert case.route(method=method).details["fixed_length"] == pytest.approx(shortest)


def test_evaluate_finds_the_least_recourse_for_overlapping_routes():
    for seed in range(8):
        case, rng = random_case(seed, 6, 4), np.random.default_rng(seed)
        routes = [(1 + rng.permutation(6)[: rng.integers(1, 6)]).tolist() for _ in range(seed % 4)]
        found = [day["recourse_length"] for day in case.evaluate(routes).details["scenarios"]]
        assert found == pytest.approx(BruteForce(case).recourse(routes))


def test_a_run_is_reproduced_by_its_seed_and_priced_alike_by_evaluate():
    case = replace(random_case(3, 12, 3), inflation=1.05)
    result = case.route(seed=7, iterations=300)
    assert result == case.route(seed=7, iterations=300)
    assert case.evaluate(result).cost == result.cost
    assert not result.guarantee.applies


def test_many_trips_are_valid_after_pyvrp():
    case = random_case(4, 30, 1)
    assert sum(map(len, case.evaluate([[1, 2]]).details["scenarios"][0]["extra_trips"])) >= 15


def test_copies_are_kept_only_where_they_pay():
    """Any two of three neighbours have a full load: two routes and four stops are enough."""
    points = np.array([(0, 0), (100, 0), (100, 1), (101, 0)])
    case = Case(points, np.c_[[0] * 3, 1 - np.eye(3, dtype=int)], np.full(3, 1 / 3), 1, 10)
    result = case.route(iterations=2000)
    assert sorted(map(len, result.routes)) == [2, 2]
    assert result.cost == pytest.approx(BruteForce(case).optimum())
    assert result.cost < 0.7 * case.route(method="largest-demand").cost


def test_no_plan_needs_more_routes_than_customers():
    """Claim 3.2."""
    for seed in range(5):
        brute = BruteForce(replace(random_case(seed, 3, 4), capacity=10, inflation=20))
        assert brute.optimum(most_routes=3) == pytest.approx(brute.optimum())


@st.composite
def degenerate_cases(draw):
    """Coinciding points, customers at the depot, no demand, and scenarios that never happen."""
    n, m = draw(st.integers(1, 6)), draw(st.integers(1, 3))
    cell = st.tuples(st.integers(0, 2), st.integers(0, 1))
    points = np.array(draw(st.lists(cell, min_size=n, max_size=n)), dtype=float)
    demands = np.array(draw(st.lists(st.integers(0, 3), min_size=n * m, max_size=n * m)))
    demands = demands.reshape(m, n) * (np.arange(n) > 0)
    weights = np.array([1, *draw(st.lists(st.integers(0, 2), min_size=m - 1, max_size=m - 1))])
    return Case(points, demands, weights / weights.sum(), 3, draw(st.sampled_from([1, 1.5, 9])))


@settings(max_examples=10)
@given(degenerate_cases())
def test_every_method_and_rule_gives_a_valid_plan(case):
    optimum = BruteForce(case).optimum()
    for method in ("local-search", "set-cover", "black-box"):
        result = case.route(method=method, iterations=200)
        assert result.cost >= optimum - 1e-9
        for rule in ("lp-rounding", "greedy"):
            assert case.evaluate(result, rule=rule).cost >= length(case.matrix, result.routes)


@pytest.mark.parametrize("method", ["local-search", "set-cover", "black-box"])
def test_a_plan_is_valid_even_when_there_is_no_time(method):
    result = random_case(5, 12, 4).route(method=method, time_limit=1e-9)
    assert not result.guarantee.applies
    assert method == "local-search" or "time" in result.guarantee.reason


def test_known_demands_cost_the_published_optimum(public_data):
    instance = read_instance(public_data / "cvrplib" / "A-n32-k5.vrp")
    options = {"scenarios": instance.demand[None], "inflation": 2}
    assert route("recourse-vrp", instance, iterations=8000, **options).cost <= 784 * 1.01
    solution = public_data / "cvrplib" / "A-n32-k5.sol"
    assert evaluate("recourse-vrp", instance, solution, **options).cost == 784
