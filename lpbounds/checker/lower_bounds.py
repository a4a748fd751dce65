"""The lower bounds of Blauth, Neuwohner, Puhlmann and Vygen: Theorem 2 by (26), and Theorem 27."""

from fractions import Fraction

from lpbounds.checker.enclosures import ONE, exp_minus
from lpbounds.checker.errors import Rejected


def _exp_minus(x: Fraction, *, up: bool) -> Fraction:
    return Fraction(exp_minus(x, up=up), ONE)


def _slope_below(alpha: Fraction, gamma: Fraction, sigma: Fraction) -> Fraction:
    """The derivative in σ of the numerator of (26), rounded down."""
    t = sigma * gamma
    rising = alpha * gamma * (1 - _exp_minus(t, up=True))
    return rising - (1 + 2 * t) / sigma**2 * _exp_minus(2 * t, up=True)


def sampling(alpha: Fraction, gamma: Fraction, left: Fraction, right: Fraction) -> Fraction:
    """A number that (26) is at least for every σ > 0, given a bracket around its minimum.

    The numerator f is convex. It rises from `right` on, so its infimum is taken on (0, right].
    There it lies above its tangent at `left`, which falls and so is least at `right`.
    """
    if not all(isinstance(number, Fraction) for number in (alpha, gamma, left, right)):
        raise TypeError("(26) needs Fractions, as a float would round to nearest")
    if not (alpha >= 1 and 1 <= gamma <= 2 and 0 < left <= right):
        raise Rejected("(26) needs alpha >= 1, gamma in [1, 2] and a bracket of positive sigma")
    if _slope_below(alpha, gamma, right) < 0:
        raise Rejected("(26) still falls at the right end of the bracket")
    t = left * gamma
    rising_above = alpha * gamma * (1 - _exp_minus(t, up=False))
    if rising_above > (1 + 2 * t) / left**2 * _exp_minus(2 * t, up=False):
        raise Rejected("(26) already rises at the left end of the bracket")
    value = alpha * (t + _exp_minus(t, up=False)) + 2 * gamma + _exp_minus(2 * t, up=False) / left
    least = value + _slope_below(alpha, gamma, left) * (right - left)
    return least / (gamma + _exp_minus(gamma, up=True))


def master_route_ratio() -> Fraction:
    """1 / (1 − e^(−1/2)), rounded down."""
    return 1 / (1 - _exp_minus(Fraction(1, 2), up=False))
