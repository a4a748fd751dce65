"""Each bound lies on its side of mpmath's value, and close to it."""

from fractions import Fraction

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpbounds.checker import enclosures
from lpbounds.checker.enclosures import ONE, exp_minus, geometric
from lpbounds.checker.errors import Rejected

mp = mpmath.mp.clone()
mp.prec = 1000
arguments = st.fractions(0, 150, max_denominator=10**12)


def scaled(x):
    return mp.exp(-mp.mpf(x.numerator) / x.denominator) * ONE


@given(arguments)
def test_exponentials_are_enclosed_tightly(x):
    below, above = exp_minus(x, up=False), exp_minus(x, up=True)
    assert below <= scaled(x) <= above <= below + 2000


@pytest.mark.parametrize("x", [Fraction(0), Fraction(3893924827815215, 2**50), Fraction(10**7)])
def test_awkward_arguments(x):
    assert 0 <= exp_minus(x, up=False) <= scaled(x) <= exp_minus(x, up=True) <= ONE


@given(arguments, st.fractions(0, 2, max_denominator=10**6), st.integers(1, 40))
def test_every_power_is_enclosed(start, step, last):
    below, above = (geometric(start, step, last, up=up) for up in (False, True))
    assert len(below) == len(above) == last + 1
    for k in range(last + 1):
        assert below[k] <= scaled(start + k * step) <= above[k]


@pytest.mark.parametrize("x", [Fraction(k, 7) for k in range(1, 8)])
def test_the_series_encloses_before_any_rounding(x):
    below, above = (mp.mpf(b.numerator) / b.denominator * ONE for b in enclosures._series(x))
    assert below < scaled(x) < above < below + 1


@pytest.mark.parametrize("up", [False, True])
def test_the_series_is_rounded_outwards(monkeypatch, up):
    """Squaring hides one unit of error; x = 0 is never squared."""
    third = Fraction(1, 3 * ONE)
    monkeypatch.setattr(enclosures, "_series", lambda x: (1 - third, 1 + third))
    assert exp_minus(Fraction(0), up=up) == (ONE + 1 if up else ONE - 1)


@pytest.mark.parametrize("up", [False, True])
def test_mpmath_catches_a_bound_that_is_off_by_one_unit(up):
    x = Fraction(1, 3)
    floor = int(mp.floor(scaled(x)))
    enclosures.confirm(x, floor + up, up=up)
    with pytest.raises(Rejected, match="mpmath disagrees"):
        enclosures.confirm(x, floor + (not up), up=up)


@pytest.mark.parametrize("up", [False, True])
def test_mpmath_is_asked_about_single_values_and_powers(monkeypatch, up):
    true_product = enclosures._product
    monkeypatch.setattr(
        enclosures, "_product", lambda a, b, up: true_product(a, b, up) + 99 - 198 * up
    )
    with pytest.raises(Rejected, match="mpmath disagrees"):
        exp_minus(Fraction(1, 2), up=up)
    with pytest.raises(Rejected, match="mpmath disagrees"):
        geometric(Fraction(0), Fraction(0), 5, up=up)


@pytest.mark.parametrize("x", [Fraction(-1, 2), 0, 1, 0.5])
def test_an_argument_that_is_negative_or_no_fraction_is_a_bug(x):
    with pytest.raises(ValueError, match="a Fraction x >= 0"):
        exp_minus(x, up=True)
