import math

import mpmath
import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import binom

from lpbounds import InputError
from lpbounds.euclidean import (
    Density,
    geographical_bounds,
    ktsp_bounds,
    short_path_probability,
    trp_bounds,
    tsp_bounds,
)
from lpbounds.routing.plane.bounds import _fewer_than, _mp
from tests.routing.plane.points import uniform


def test_the_lower_bound_of_theorem_2_is_as_printed_and_rounded_down():
    with mpmath.workdps(60):
        c = mpmath.sqrt(2 / (mpmath.e**2 * mpmath.pi)) * (1 - 1 / (6 * mpmath.sqrt(mpmath.pi)))
        printed = c * 4 / mpmath.mpf(1000) ** (mpmath.mpf(5) / 8) * mpmath.sqrt(7)
        assert printed * (1 - 1e-14) < ktsp_bounds(1000, 5, area=7).lower < printed


@pytest.mark.parametrize("n", [2, 30, 10**4, 10**18])
def test_the_upper_constant_of_theorem_2_stays_bounded(n):
    for k in {2, min(n, 3), min(n, 12), math.isqrt(n) + 1, n}:
        assert 0.7 < ktsp_bounds(n, k).upper_constant < 5


@pytest.mark.parametrize("density", [Density([[1]]), Density([[9, 1], [0, 2]], x=(0, 5))])
def test_the_mean_closest_pair_lies_between_the_bounds(density):
    mean = np.mean([pdist(density.sample(200, seed=seed)).min() for seed in range(200)])
    bounds = ktsp_bounds(200, 2, density=density)
    assert bounds.lower < mean < bounds.upper < 12 * mean


@pytest.mark.parametrize(("k", "n", "p"), [(2, 100, 1e-4), (5, 50, 0.1), (400, 5000, 0.1)])
def test_the_binomial_tail_is_bounded_from_above(k, n, p):
    true = binom.cdf(k - 1, n, p)
    assert true * (1 - 1e-12) <= _fewer_than(k, n, _mp.mpf(p)) <= true + 1e-4


def test_lemma_2_bounds_the_chance_of_a_short_path():
    assert short_path_probability(10, 3, length=0.1, area=2) == pytest.approx(
        1000 * (math.pi / 100) ** 2 / 24
    )
    seen = np.mean([pdist(uniform(20, seed)).min() <= 0.015 for seed in range(2000)])
    assert seen < short_path_probability(20, 2, length=0.015) < 3 * seen


def test_lemma_2_gives_the_decay_in_the_proof_of_corollary_1():
    n, k = 10**6, 100
    chance = short_path_probability(n, k, length=k / (math.e * math.sqrt(math.pi * n)))
    assert math.exp(-k) < chance <= 4 * math.e**2 * n / (math.sqrt(math.pi * k) * 2**k)


def test_the_asymptotic_constants():
    trp, tsp = trp_bounds(100, area=4), tsp_bounds(100, area=4)
    fair = geographical_bounds(100, 50, epsilon="1/2", area=4)
    assert (trp.rate, tsp.rate, fair.rate) == pytest.approx((1000, 20, 10))
    assert trp.lower_constant == pytest.approx(1 / (8 * math.e * math.sqrt(2 * math.pi)))
    assert trp.upper_constant == pytest.approx(1.5 * math.sqrt(6))
    assert (tsp.lower, tsp.upper) == pytest.approx((12.5, 18.408))
    assert fair.lower_constant == pytest.approx(0.5 / (math.e * math.sqrt(math.pi)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ktsp_bounds(10, 1), "k must be at least 2"),
        (lambda: ktsp_bounds(10, 11), "k must be at most 10"),
        (lambda: ktsp_bounds(10**19, 2), "n must be at most"),
        (lambda: ktsp_bounds(10, 2, area=0), "area must be positive"),
        (lambda: trp_bounds(10, area=1, density=Density([[1]])), "not both"),
        (lambda: trp_bounds(10, density=[[1]]), "must be a Density"),
        (lambda: geographical_bounds(10, 2, epsilon=2), "at most 1"),
    ],
)
def test_arguments_outside_the_theorems_are_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
