"""Small instances, and what their definition says of them by enumeration."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np

from lpbounds.instances.instance import Instance
from lpbounds.routing.api import evaluate, route
from lpbounds.routing.stochastic_ktsp.setting import read_setting


@dataclass
class Case:
    instance: Instance
    rewards: dict
    k: int

    def __post_init__(self):
        self.d = self.instance.matrix()
        self.n, self.depot = self.instance.n, self.instance.depot
        self.laws = [self.rewards.get(v, {0: 1}) for v in range(self.n)]

    def route(self, method=None, **options):
        options |= {"rewards": self.rewards, "k": self.k}
        return route("stochastic-ktsp", self.instance, method=method, **options)

    def evaluate(self, tour, **options):
        options |= {"rewards": self.rewards, "k": self.k}
        return evaluate("stochastic-ktsp", self.instance, tour, **options)

    def setting(self):
        return read_setting(self.instance, self.rewards, self.k)

    def outcomes(self):
        for outcome in product(*(law.items() for law in self.laws)):
            yield [reward for reward, _ in outcome], math.prod(p for _, p in outcome)

    def length(self, order):
        return sum(self.d[a, b] for a, b in pairwise([*order, order[0]]))

    def list_cost(self, order):
        total = 0
        for rewards, chance in self.outcomes():
            met = np.flatnonzero(np.cumsum([rewards[v] for v in order]) >= self.k)
            total += chance * self.length(order[: met[0] + 1] if len(met) else order)
        return total

    def lists(self):
        others = [v for v in range(self.n) if v != self.depot]
        return [[self.depot, *rest] for rest in permutations(others)]

    def adaptive_optimum(self):
        @cache
        def arriving(v, left, needed):
            return sum(p * leaving(v, left - {v}, needed - r) for r, p in self.laws[v].items())

        def leaving(v, left, needed):
            if needed <= 0 or not left:
                return self.d[v, self.depot]
            return min(self.d[v, u] + arriving(u, left, needed) for u in left)

        return arriving(self.depot, frozenset(range(self.n)), self.k)

    def walk(self, policy, rewards):
        """Step the policy, checking that it ends exactly when it should."""
        policy.reset()
        while (v := policy.next_vertex()) is not None:
            assert v not in policy.visited
            assert policy.collected < self.k
            policy.observe(rewards[v])
        assert policy.visited[0] == self.depot
        assert policy.collected == sum(rewards[v] for v in policy.visited)
        assert policy.collected >= self.k or len(policy.visited) == self.n
        assert math.isclose(policy.length, self.length(policy.visited))
        return policy.length

    def policy_cost(self, policy):
        return sum(chance * self.walk(policy, rewards) for rewards, chance in self.outcomes())


def awkward(seed, n, scale=1):
    """With points that coincide, vertices without reward, a reward at the depot, any target."""
    random = np.random.default_rng(seed)
    instance = Instance(random.integers(0, 4, (n, 2)), depot=int(random.integers(n)))
    rewards = {}
    for v in range(n):
        if v == 0 or random.random() < 0.8:
            values = random.choice(6 * scale, random.integers(1, 3), replace=False).tolist()
            rewards[v] = dict(zip(values, random.dirichlet([1] * len(values)), strict=True))
    return Case(instance, rewards, int(random.integers(1, 4 * scale * n)))


def ordinary(seed, n, largest=10):
    """Random points with three outcomes each, and a target of half the expected total."""
    random = np.random.default_rng(seed)
    rewards = {}
    for v in range(1, n):
        values = random.choice(largest + 1, 3, replace=False).tolist()
        rewards[v] = dict(zip(values, random.dirichlet([1] * 3), strict=True))
    mean = sum(r * p for law in rewards.values() for r, p in law.items())
    return Case(Instance(100 * random.random((n, 2)), depot=0), rewards, math.ceil(mean / 2))
