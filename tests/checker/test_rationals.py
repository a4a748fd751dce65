from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpbounds.checker.errors import InputError
from lpbounds.checker.rationals import ceil_div, decimal, rational, shown, whole


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.663", Fraction(663, 1000)),
        ("3/2", Fraction(3, 2)),
        ("1e-4", Fraction(1, 10**4)),
        ("-.5E+1", -5),
        ("1e100", 10**100),
        ("9" * 100, 10**100 - 1),
    ],
)
def test_numbers_are_read_exactly(text, value):
    assert rational(text, "x") == value


@pytest.mark.parametrize(
    "text",
    [
        "",
        "nan",
        "inf",
        "1/0",
        "1e999999999",
        "1e-101",
        "9" * 101,
        "1_0",
        " 1",
        "1\n",
        "٣",
        "1,5",
        1,
    ],
)
def test_anything_else_is_refused_by_name(text):
    with pytest.raises(InputError, match="sigma"):
        rational(text, "sigma")


def test_whole_numbers():
    assert whole("2.5e3", "N") == 2500
    with pytest.raises(InputError, match="whole number"):
        whole("5/2", "N")


@given(st.fractions(-(10**15), 10**15, max_denominator=10**20), st.integers(1, 12))
def test_decimals_round_the_way_that_is_asked(value, digits):
    below, above = (Fraction(decimal(value, up=up, digits=digits)) for up in (False, True))
    assert below <= value <= above <= below + abs(value) * Fraction(10) ** (1 - digits)


def test_decimals_keep_their_digits():
    assert decimal(Fraction(3), up=True) == "3.000000000"
    assert decimal(Fraction(1, 3 * 10**6), up=True, digits=2) == "3.4e-7"
    assert decimal(Fraction(1, 3 * 10**5), up=False, digits=2) == "0.0000033"
    assert decimal(Fraction(100), up=False, digits=2) == "1.0e+2"


def test_ceil_div():
    assert [ceil_div(n, 3) for n in (-4, -3, 0, 1, 3)] == [-1, -1, 0, 1, 1]


def test_untrusted_values_are_shown_short_and_printable():
    assert shown("a\nb\x1b") == r"'a\nb\x1b'"
    assert shown("x" * 48) == repr("x" * 48)
    assert len(shown("x" * 10**6)) == 50
    assert shown(10**5000) == "a huge integer"
    assert shown(2**399).startswith("129")
    assert (shown([1]), shown({})) == ("a list", "an object")
