import json
import math
from fractions import Fraction
from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from lpbounds import InputError, Instance, evaluate, route
from lpbounds.euclidean import Density, geographical_bounds
from lpbounds.routing.fairness.shares import roundings
from tests.routing.plane.points import TOWN, TOWN_DENSITY, awkward_points, path_length, uniform

LEVELS = np.random.default_rng(5).random((3, 4, 4)) ** 3
PARTS = {label: Density(levels) for label, levels in zip("abc", LEVELS, strict=True)}


def town(parts, sizes):
    samples = zip(parts.values(), sizes, strict=True)
    points = np.vstack([part.sample(size, seed=i) for i, (part, size) in enumerate(samples)])
    return Instance(points, population=np.repeat(list(parts), sizes))


def fair(instance, fairness, **options):
    return route("ktsp", instance, fairness=fairness, **{"iterations": 100, **options})


@pytest.mark.parametrize("method", ["local-search", "subsquare"])
@pytest.mark.parametrize("k", [1, 7, 12, 60])
def test_geographical_fairness_serves_every_point_equally_often(method, k):
    points = uniform(60) ** 3
    lottery = fair(Instance(points), "geographical", k=k, method=method).extras["lottery"]
    served = np.zeros(60)
    for j, chance in enumerate(lottery.probabilities):
        served[lottery.tour(j)] += chance
        assert lottery.lengths[j] == pytest.approx(path_length(points[lottery.tour(j)]))
    assert served == pytest.approx(np.full(60, k / 60))
    assert lottery.service == pytest.approx(served)


def test_the_default_keeps_the_curve_if_its_pieces_are_shorter():
    # The shortest tour of these points has longer pieces than the curve, whose return is long.
    points = [(0, 0), (2, 1), (4, 0), (6, 1), (8, 0), (10, 1), (12, 0)]
    default, scheme = (
        fair(Instance(points), "geographical", k=7, method=method).details["expected_length"]
        for method in ("local-search", "subsquare")
    )
    assert default == scheme == pytest.approx(6 * math.sqrt(5))


def test_geographical_fairness_costs_what_proposition_2_says():
    density = Density([[30, 1], [1, 1]])
    instance = Instance(density.sample(1500))
    strict, loose = (fair(instance, "geographical", k=150, tolerance=t).details for t in (0, 0.75))
    bounds = geographical_bounds(1500, 150, density=density)
    assert bounds.lower < strict["expected_length"] < bounds.upper
    assert loose["least_chance_of_service"] == pytest.approx(0.25 * 150 / 1500)
    assert loose["price_of_fairness"] == pytest.approx(strict["price_of_fairness"] / 4)


@pytest.mark.parametrize("method", ["exact", "local-search"])
@pytest.mark.parametrize(("tolerance", "allowed"), [(0, [2]), (0.25, [1, 2, 3])])
def test_deterministic_fairness_agrees_with_brute_force(method, tolerance, allowed):
    points = uniform(9, 3)
    points = points[np.argsort(points[:, 0])]
    instance = Instance(points, population=list("aaabbbbbb"))
    best = min(
        path_length(points[list(path)])
        for path in permutations(range(9), 4)
        if sum(node < 3 for node in path) in allowed
    )
    result = fair(
        instance, "deterministic", k=4, shares="equal", method=method, tolerance=tolerance
    )
    assert result.cost == pytest.approx(best)
    assert result.guarantee.applies == ("these shares" in result.guarantee.reason)
    assert result.guarantee.applies == (method == "exact")
    efficient = route("ktsp", instance, k=4, method="exact").cost
    assert result.details["price_of_fairness"] == pytest.approx(best / efficient - 1)


@given(awkward_points(), st.floats(0, 1), st.integers(1, 3))
def test_the_shares_hold_on_any_points_and_the_default_is_never_worse(points, share, groups):
    n = len(points)
    instance, k = (
        Instance(points, population=np.arange(n) ** 2 % 5 % groups),
        1 + int(share * (n - 1)),
    )
    owed = np.bincount(instance.population) / n
    costs = []
    for method in ("local-search", "subsquare", "densest-zone"):
        result = fair(instance, "deterministic", k=k, method=method, iterations=20)
        counts = np.bincount(instance.population[result.tour], minlength=len(owed))
        assert len(set(result.tour)) == k
        assert np.abs(counts - k * owed).max() < 1
        costs.append(result.cost)
    assert costs[0] <= min(costs) * (1 + 1e-12)
    lottery = fair(instance, "randomised", k=k, iterations=20).extras["lottery"]
    assert list(lottery.shares.values()) == pytest.approx(owed[owed > 0])
    assert len(lottery) <= groups


@pytest.mark.parametrize("tolerance", [0, 0.05, 1])
@pytest.mark.parametrize("given_density", [True, False])
def test_the_cells_get_the_weights_of_the_printed_lp(tolerance, given_density):
    sizes, k, p = [900, 600, 300], 10, np.array([0.2, 0.3, 0.5])
    instance = town(PARTS, sizes)
    if given_density:
        f = np.array([d.values.ravel() * n for d, n in zip(PARTS.values(), sizes, strict=True)])
    else:
        cells = Density.estimate(instance.coordinates, grid=4).cells_of(instance.coordinates)
        f = np.array([np.bincount(cells[instance.population == a], minlength=16) for a in PARTS])
    shares, costs = f / f.sum(axis=0), f.sum(axis=0) ** (-(1 + 1 / (k - 1)) / 2)
    rows, limits = np.vstack([shares, -shares]), np.append(p, -p) + tolerance
    printed = linprog(costs / costs.min(), rows, limits, np.ones((1, 16)), [1])

    options = {"k": k, "shares": p, "tolerance": tolerance}
    options |= {"density": PARTS} if given_density else {"grid": 4}
    details = fair(instance, "randomised", method="densest-zone", **options).details
    assert details["predicted_ratio"] == pytest.approx(printed.fun)
    weights = [cell["probability"] for cell in details["cells"]]
    assert weights == pytest.approx(printed.x[printed.x > 1e-9])
    assert len(weights) <= 3 + (tolerance > 0)
    assert list(details["shares"].values()) == pytest.approx(shares @ printed.x)
    searched = fair(instance, "randomised", **options).details
    assert searched["expected_length"] <= details["expected_length"]
    assert searched["paths"] <= 3 + (tolerance > 0)
    assert list(searched["shares"].values()) == pytest.approx(p, abs=tolerance + 1e-8)


@pytest.mark.parametrize("method", ["local-search", "densest-zone"])
def test_sampled_shares_match(method):
    instance = town(PARTS, [300, 200, 100])
    result = fair(instance, "randomised", k=8, shares="a=0.45,b=30%,c=1/4", method=method)
    drawn = np.concatenate([result.extras["lottery"].draw(seed) for seed in range(1500)])
    sampled = [np.mean(instance.population[drawn] == label) for label in "abc"]
    assert sampled == pytest.approx([0.45, 0.3, 0.25], abs=0.025)
    assert result.tour in [entry["tour"] for entry in result.details["distribution"]]
    assert evaluate("ktsp", instance, result).cost == result.cost


def test_the_default_lottery_is_the_best_over_all_paths_of_a_small_instance():
    points, group = uniform(9, 8), np.array([0, 1, 2] * 3)
    subsets = list(combinations(range(9), 4))
    lengths = [min(path_length(points[list(p)]) for p in permutations(s)) for s in subsets]
    shares = np.array([np.bincount(group[list(s)], minlength=3) / 4 for s in subsets]).T
    best = linprog(lengths, A_eq=shares, b_eq=[0.5, 0.3, 0.2]).fun
    result = fair(Instance(points, population=group), "randomised", k=4, shares=[0.5, 0.3, 0.2])
    assert result.details["expected_length"] == pytest.approx(best)


def test_segregated_populations_of_figure_8_are_cheap_only_with_randomness():
    def bell(centre):
        return Density.from_function(lambda x, y: np.exp(-((x - centre) ** 2) / 0.005), grid=8)

    parts = {"west": bell(0.2), "east": bell(0.8)}
    instance, options = town(parts, [1500, 1500]), {"k": 10, "density": parts}
    always, on_average = (
        fair(instance, fairness, **options).details for fairness in ("deterministic", "randomised")
    )
    assert always["fairness_ratio"] > 4
    assert on_average["fairness_ratio"] < 1.3
    paper = fair(instance, "randomised", method="densest-zone", **options).details
    assert paper["predicted_ratio"] == pytest.approx(1)


def test_the_deterministic_scheme_goes_where_the_scarcer_population_is_densest():
    parts = {"a": Density([[9, 3, 1]], x=(0, 3)), "b": Density([[1, 3, 9]], x=(0, 3))}
    instance = town(parts, [500, 500])
    result = fair(instance, "deterministic", k=10, method="densest-zone", density=parts)
    assert np.abs(instance.coordinates[result.tour, 0] - 1.5).max() <= 0.5


@given(st.lists(st.integers(0, 30), min_size=1, max_size=6).filter(any), st.integers(1, 40))
def test_roundings_keep_the_means(weights, k):
    counts = [Fraction(k * weight, sum(weights)) for weight in weights]
    mixes = roundings(counts)
    assert len(mixes) <= len(counts)
    assert all(rounded.sum() == k and max(abs(rounded - counts)) < 1 for _, rounded in mixes)
    assert sum(chance * rounded.astype(object) for chance, rounded in mixes).tolist() == counts


def test_populations_in_a_matrix():
    points = uniform(12)
    instance = Instance(matrix=Instance(points).matrix(), population=list("ab") * 6)
    best = fair(instance, "deterministic", k=6, method="exact").cost
    assert fair(instance, "deterministic", k=6).cost == pytest.approx(best)
    assert fair(instance, "randomised", k=6).details["expected_length"] <= best + 1e-12
    assert fair(instance, "geographical", k=6).extras["lottery"].service == pytest.approx(
        [0.5] * 12
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"shares": "a=0.5,z=0.5"}, "population .z. is empty"),
        ({"shares": "a=0.5,b=0.6"}, "add up to 1.1"),
        ({"shares": "a=0.5,a=0.5"}, "two shares"),
        ({"shares": "a=-1,b=2"}, "between 0 and 1"),
        ({"shares": "a=1,b"}, "shares must be"),
        ({"shares": "fair"}, "shares must be"),
        ({"shares": "equal"}, "unattainable: population .b. is owed at least 5"),
        ({"shares": "equal", "fairness": "deterministic"}, "unattainable"),
        ({"shares": {"a": 1}, "method": "densest-zone", "grid": 1}, "by mixing cells"),
        ({"tolerance": 2}, "tolerance must be between"),
        ({"shares": "equal", "fairness": "geographical"}, "shares need"),
        ({"tolerance": 0.1, "fairness": None}, "needs --fairness"),
        ({"method": "exact"}, "one path"),
        ({"density": {"a": Density([[1]])}}, "population .b. is missing"),
    ],
)
def test_bad_shares_are_refused(options, message):
    instance = Instance(uniform(20), population=["a"] * 17 + ["b"] * 3)
    with pytest.raises(InputError, match=message):
        fair(instance, **{"fairness": "randomised", "k": 10, **options})


@pytest.mark.parametrize(
    ("population", "message"),
    [(None, "column population"), (range(33), "limit is 32"), ([""] + ["a"] * 32, "no population")],
)
def test_bad_populations_are_refused(population, message):
    with pytest.raises(InputError, match=message):
        fair(Instance(uniform(33), population=population), "deterministic", k=2)


def test_the_command_line_and_the_picture(cli):
    options = ("-k", 12, "--fairness", "randomised", "--shares", "students=2/3,families=1/3")
    options += ("--density", TOWN_DENSITY, "--method", "densest-zone", "--json")
    details = json.loads(cli("route", "ktsp", TOWN, *options).out)["details"]
    assert details["shares"] == pytest.approx({"students": 2 / 3, "families": 1 / 3})
    assert sum(entry["probability"] for entry in details["distribution"]) == pytest.approx(1)
    result = fair(TOWN, "randomised", k=12)
    assert f"{result.extras['lottery'].probabilities[0]:.4g}, " in result.details["chances"]
    labels = [line.get_label() for line in result.plot().axes[0].lines]
    assert sum("probability" in label for label in labels) == result.details["paths"] == 2


@pytest.mark.parametrize(("depot", "circuit"), [(None, False), (3, False), (3, True), (None, True)])
def test_the_tsp_path_beside_the_largest_latency_is_the_shortest(depot, circuit):
    points = uniform(7, 4)
    orders = [
        [*o, o[0]] if circuit else [*o] for o in permutations(range(7)) if depot in (None, o[0])
    ]
    best = min(path_length(points[order]) for order in orders)
    options = {"depot": depot, "circuit": circuit, "compare_tsp": True}
    result = route("trp", Instance(points), method="exact", **options)
    details = result.details
    assert details["tsp_length"] == pytest.approx(best)
    assert details["tsp_is_optimal"]
    assert details["largest_latency_ratio"] == pytest.approx(details["largest_latency"] / best)
    assert details["tsp_total_latency"] >= result.cost - 1e-12


def test_the_scheme_is_nearly_max_min_fair_as_in_proposition_3():
    density = Density([[6, 1], [2, 3]])
    instance = Instance(density.sample(3000))
    options = {"density": density, "compare_tsp": True}
    details = route("trp", instance, method="decreasing-density-tsp", **options).details
    assert details["largest_latency_ratio"] < 1.05
    assert details["largest_latency"] < 0.82 * math.sqrt(3000) * density.sqrt_integral()
