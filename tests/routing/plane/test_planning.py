import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from lpbounds import InputError
from lpbounds.euclidean import dispatch, fleet_size


@given(st.integers(1, 500), st.sampled_from([0, 0.01, 1, 50, 1e6]), st.sampled_from([0.1, 3]))
def test_the_fleet_size_is_the_best_of_all(n, c, d):
    m = np.arange(1, n + 1)
    costs = {"length": c * m + d * np.sqrt(n * m), "latency": c * m + d * (n / m) ** 1.5}
    for objective, cost in costs.items():
        plan = fleet_size(n, vehicle_cost=c, scale=d, objective=objective)
        assert plan.cost == pytest.approx(cost.min())
        assert plan.cost == pytest.approx(cost[plan.vehicles - 1])


def test_the_fleet_grows_as_the_papers_power_of_demand():
    plan = fleet_size(10**5, vehicle_cost=3, scale=64)
    assert plan.continuous == pytest.approx(4 * 1000)


def test_the_two_dispatch_patterns_of_figure_1():
    day = {"vehicles": 4, "rate": 10, "deadline": 12.6, "scale": 0.5}
    assert dispatch(100, **day).departures == pytest.approx((2.5, 5, 7.5, 10))
    late = dispatch(100, **{**day, "deadline": 13, "scale": 1}, objective="length")
    assert len(late.loads) == 4
    assert list(late.loads) == sorted(late.loads, reverse=True)
    assert late.returns[:-1] == pytest.approx([13] * 3)
    assert late.departures[-1] == pytest.approx(10)
    assert late.returns[-1] <= 13


@pytest.mark.parametrize("deadline", [13, 13.5, 14, 16])
def test_no_feasible_plan_beats_the_dispatch_rules(deadline):
    def slack(loads):
        return deadline - loads.cumsum() / 10 - np.sqrt(loads)

    limits = [{"type": "eq", "fun": lambda q: q.sum() - 100}, {"type": "ineq", "fun": slack}]
    best = minimize(
        lambda q: (q**2 / 20 + q**1.5 / 2).sum(),
        np.full(4, 25.0),
        bounds=[(1e-6, 100)] * 4,
        constraints=limits,
    )
    even, late = (
        dispatch(100, vehicles=4, rate=10, deadline=deadline, objective=objective)
        for objective in ("latency", "length")
    )
    assert even.waiting_time == pytest.approx(best.fun, rel=1e-5)
    assert max(*even.returns, *late.returns) <= deadline + 1e-9
    assert (sum(even.loads), sum(late.loads)) == pytest.approx((100, 100))
    plans = 100 * np.random.default_rng(0).dirichlet([2, 1, 0.5, 0.2], 3000)
    travel = [np.sqrt(loads).sum() for loads in plans if slack(loads).min() >= 0]
    assert late.travel_time <= min([even.travel_time, *travel])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"deadline": 10}, "not before the deadline"),
        ({"deadline": 13, "vehicles": 3}, "needs 4 vehicles"),
        ({"rate": 0}, "rate must be positive"),
        ({"vehicles": 100_001}, "at most 100,000"),
        ({"objective": "speed"}, "unknown objective"),
    ],
)
def test_an_impossible_day_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        dispatch(100, **{"vehicles": 4, "rate": 10, "deadline": 16, **changes})
