"""A validator and a brute force that share no code with the algorithms, and random cases."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, permutations

import numpy as np

from lpbounds.instances.instance import Instance
from lpbounds.routing.api import evaluate, route


@dataclass
class Case:
    """Node 0 is the depot; `demands` has a row for each scenario."""

    points: np.ndarray
    demands: np.ndarray
    probabilities: np.ndarray
    capacity: float
    inflation: float

    @property
    def matrix(self):
        return np.linalg.norm(self.points[:, None] - self.points, axis=2)

    @property
    def instance(self):
        return Instance(self.points, depot=0, capacity=self.capacity)

    @property
    def options(self):
        rows = [
            (s, v, demand, self.probabilities[s]) for (s, v), demand in np.ndenumerate(self.demands)
        ]
        return {"scenarios": rows, "inflation": self.inflation}

    def validated(self, result):
        days = [dict(enumerate(row)) for row in self.demands.tolist()]
        validate(result, self.matrix, days, self.probabilities, self.capacity, self.inflation)
        return result

    def route(self, **options):
        return self.validated(route("recourse-vrp", self.instance, **self.options, **options))

    def evaluate(self, plan, **options):
        result = evaluate("recourse-vrp", self.instance, plan, **self.options, **options)
        return self.validated(result)


def random_case(seed, customers, scenarios):
    rng = np.random.default_rng(seed)
    capacity = int(rng.integers(10, 25))
    demands = rng.integers(1, 11, (scenarios, customers + 1))
    demands *= rng.random(demands.shape) < rng.uniform(0.5, 1)
    demands[:, 0] = 0
    chances = rng.uniform(0.3, 1, scenarios)
    inflation = float(rng.choice([1.2, 1.5, 2, 3, 6]))
    points = 100 * rng.random((customers + 1, 2))
    return Case(points, demands, chances / chances.sum(), capacity, inflation)


def length(matrix, routes, depot=0):
    return sum(matrix[a][b] for stops in routes for a, b in pairwise([depot, *stops, depot]))


def validate_day(routes, served, trips, demands, capacity):
    """Each demand is delivered once, by a vehicle that passes the customer and has room."""
    assert len(served) == len(routes)
    for stops, customers in zip(routes, served, strict=True):
        assert len(set(stops)) == len(stops)
        assert set(customers) <= set(stops)
    for customers in [*served, *trips]:
        assert sum(Fraction(str(demands[v])) for v in customers) <= Fraction(str(capacity))
    delivered = [v for customers in [*served, *trips] for v in customers]
    assert sorted(delivered) == sorted(v for v, demand in demands.items() if demand > 0)


def validate(result, matrix, days, probabilities, capacity, inflation):
    """Capacity and coverage on every day, and the cost. `matrix[a][b]` takes ids."""
    details = result.details
    answers = details.get("scenarios") or result.extras.get("samples") or [details]
    cost = length(matrix, result.routes, result.depot)
    for answer, demands, chance in zip(answers, days, probabilities, strict=True):
        validate_day(result.routes, answer["served"], answer["extra_trips"], demands, capacity)
        cost += inflation * chance * length(matrix, answer["extra_trips"], result.depot)
    assert math.isclose(result.cost, cost, rel_tol=1e-9), (result.cost, cost)


def validate_samples(result, matrix, capacity, inflation):
    days = [day["demands"] for day in result.extras["samples"]]
    validate(result, matrix, days, [1 / len(days)] * len(days), capacity, inflation)


def members(mask):
    return [bit + 1 for bit in range(int(mask).bit_length()) if mask >> bit & 1]


def tour_lengths(matrix):
    """The shortest round trip through each set of customers; bit v − 1 stands for v."""
    masks = range(2 ** (len(matrix) - 1))
    return np.array([min(length(matrix, [p]) for p in permutations(members(k))) for k in masks])


class BruteForce:
    """`table[s, S]` is the least recourse for the set S in scenario s, given some routes."""

    def __init__(self, case):
        self.case, self.tours = case, tour_lengths(case.matrix)
        self.masks = np.arange(len(self.tours))
        loads = np.array([case.demands[:, members(k)].sum(axis=1) for k in self.masks]).T
        self.overload = np.where(loads <= case.capacity, 0, np.inf)
        self.without_routes = table = np.zeros(loads.shape)
        for mask in self.masks[1:]:
            trips = self.subsets(mask)[1:]
            lengths = self.overload[:, trips] + self.tours[trips] * (loads[:, trips] > 0)
            table[:, mask] = (lengths + table[:, mask & ~trips]).min(axis=1)

    def subsets(self, mask):
        return self.masks[self.masks & ~mask == 0]

    def with_route(self, table, mask):
        loads = self.subsets(mask)
        return (table[:, self.masks[:, None] & ~loads] + self.overload[:, None, loads]).min(axis=2)

    def recourse(self, routes):
        """h(τ, q)/λ for each scenario."""
        table = self.without_routes
        for stops in routes:
            table = self.with_route(table, sum(1 << (v - 1) for v in stops))
        return table[:, -1]

    def optimum(self, most_routes=math.inf):
        """The least cost over all multisets of routes."""
        best = math.inf

        def extend(table, fixed, largest, count):
            nonlocal best
            recourse = self.case.probabilities @ table[:, -1]
            best = min(best, fixed + self.case.inflation * recourse)
            # More routes could at best do the work of the trips at the price of λ = 1.
            if fixed + recourse < best - 1e-9 and count < most_routes:
                for mask in range(largest, 0, -1):
                    if fixed + self.tours[mask] < best:
                        longer = self.with_route(table, mask)
                        if (longer < table).any():
                            extend(longer, fixed + self.tours[mask], mask, count + 1)

        extend(self.without_routes, 0.0, len(self.masks) - 1, 0)
        return best
