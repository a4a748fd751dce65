"""The second route to a bound: every row of the dual LP, as the paper prints it.

Equations are those of Blauth, Neuwohner, Puhlmann and Vygen, "Improved guarantees for the a priori
TSP". With the checks in `lps` this shares the enclosures of e^(−x) and the admissible parameters,
and no formula. Costs are rounded down and everything that they pay for is rounded up.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, combinations_with_replacement
from math import ceil

from lpbounds.checker.enclosures import ONE, exp_minus, geometric
from lpbounds.checker.errors import InputError, Rejected
from lpbounds.checker.full_dual_file import Lines
from lpbounds.checker.lps import master_route_ratio, sampling
from lpbounds.checker.rationals import decimal, shown

MAX_SAMPLING_N = 10_000

PARAMETERS = {
    "sampling": ("alpha", "sigma", "beta", "N"),
    "master-route-ratio": ("beta", "a", "N", "triangles", "stride"),
}


def costs(beta: Fraction, N: int) -> list[Fraction]:
    """Lower bounds on e^(−(k + 1/2)β) for k = 0, ..., N."""
    return [Fraction(bound, ONE) for bound in geometric(beta / 2, beta, N, up=False)]


@dataclass(frozen=True)
class Gains:
    """Upper bounds on the coefficients of y: single[k] in row k of (19), pair[i + j] in (18)."""

    single: list[Fraction]
    pair: list[Fraction]


def gains(p: sampling.Parameters) -> Gains:
    def exp(x: Fraction, *, up: bool) -> Fraction:
        if x > 0:
            return Fraction(ONE, exp_minus(x, up=not up))
        return Fraction(exp_minus(-x, up=up), ONE)

    alpha, beta, N, rate = p.alpha, p.beta, p.N, p.sigma * p.beta
    # Lemma 14. The limits on the parameters keep every denominator positive.
    denominator = exp(N * rate, up=False) * (exp(rate, up=False) - 1)
    delta1 = 4 * beta / denominator
    delta2 = (
        (alpha + 2 * beta / denominator)
        * exp(-N * rate, up=True)
        / (1 - exp(-rate, up=True)) ** 2
        * (1 + N - exp(-rate, up=False) * N)
    )
    decay = [exp(rate, up=True)]  # e^(−(m − 1)σβ) at place m = 0, ..., 2N
    decay += (Fraction(bound, ONE) for bound in geometric(Fraction(0), rate, 2 * N - 1, up=True))
    single = [(alpha + delta1) * decay[k] + (k == 1) * delta2 for k in range(N + 1)]
    return Gains(single, [4 * beta * factor for factor in decay])


def _require_at_most(left: Fraction, right: Fraction, row: str) -> None:
    if left > right:
        raise Rejected(f"{row} is violated by {decimal(left - right, up=True, digits=4)}")


def _triangle_terms(lines: Lines, section: str, N: int) -> list[int]:
    """For each k, the bracket of (19): x_(i,k) and x_(k,i), less the x_(i,j) with i + j = k."""
    terms = [0] * (N + 1)
    for i, j, x in lines.sparse(section, 2):
        if not (1 <= i <= j and i + j <= N):
            raise Rejected(f"line {lines.number}: (i, j) needs 1 <= i <= j and i + j <= {N}")
        terms[i] += x
        terms[j] += x
        terms[i + j] -= x
    return terms


def _sampling(p: sampling.Parameters, unit: Fraction, lines: Lines) -> Fraction:
    """(18) and (19), then the ratio of Corollary 16. The reader sees to (20)."""
    N = p.N
    if N > MAX_SAMPLING_N:
        raise InputError(f"N = {N} is past the limit of {MAX_SAMPLING_N} for a full dual")
    above = gains(p)
    y = lines.positive("y")
    terms = _triangle_terms(lines, "x", N)
    least = [ceil(gain * y / unit) for gain in above.pair]  # v + w is a whole number of units
    pairs = combinations_with_replacement(range(N + 1), 2)
    for i, j, v, w in lines.dense("vw", (N + 1) * (N + 2) // 2, pairs, 2):
        if v + w < least[i + j]:
            _require_at_most(above.pair[i + j] * y, (v + w) * unit, f"row ({i}, {j}) of (18)")
        terms[i] += v
        terms[j] += w
    for k, cost in enumerate(costs(p.beta, N)):
        _require_at_most(above.single[k] * y + terms[k] * unit, cost, f"row {k} of (19)")
    return p.sigma**2 / y


def _master_route_ratio(p: master_route_ratio.Parameters, unit: Fraction, lines: Lines) -> Fraction:
    """The three kinds of rows of Section 4.3, then the ratio of Corollary 26."""
    beta, a, N = p.beta, p.a, p.N
    h = [p.stride * i % a for i in range(N + 1)]
    last_j = {i: ceil(Fraction(h[i] + i + 1, a)) for i in range(1, N + 1)}
    y = [0, *(y_i for _, y_i in lines.dense("y", N, ((i,) for i in last_j), 1))]

    terms = _triangle_terms(lines, "triangles", N) if p.triangles == "all" else [0] * (N + 1)
    for i, x in lines.sparse("x", 1):
        if not 2 <= i <= N:
            raise Rejected(f"line {lines.number}: x_i needs 2 <= i <= {N}")
        terms[1] += i * x
        terms[i] -= x

    least = [ceil(2 * beta * y_i) for y_i in y]  # v + w is a whole number of units
    sums = dict.fromkeys(range(-a, N + 1), 0)
    pairs = ((j, i) for i in last_j for j in range(1, last_j[i] + 1))
    for j, i, v, w in lines.dense("vw", sum(last_j.values()), pairs, 2):
        if v + w < least[i]:
            _require_at_most(2 * beta * y[i] * unit, (v + w) * unit, f"the dual row of M_({j},{i})")
        sums[(j - 1) * a - h[i]] += v
        sums[i - j * a + h[i]] += w

    for k, z in lines.dense("z", len(sums), ((k,) for k in sums), 1):
        if z != sums[k]:
            raise Rejected(f"z_{k} is not the sum of its v and w")

    z_before = [0, *accumulate(sums.values())]
    for i, cost in enumerate(costs(beta, N)):
        z_sum = z_before[i + a + 1] - z_before[i]  # z_(i−a) + ... + z_i
        _require_at_most((y[i] + z_sum + terms[i]) * unit, cost, f"the dual row of B_{i}")

    value = sum(i * y_i for i, y_i in enumerate(y)) * beta**2 * unit
    if value == 0:
        raise Rejected("y is zero, which proves no bound")
    return 1 / value


class FullDual:
    """A full dual whose head has been read. Its claim means nothing until `prove` agrees."""

    SIDE = "upper"

    def __init__(self, first_line: bytes, readline: Callable[[int], bytes]) -> None:
        self._lines = Lines(first_line, readline)
        self.family = self._lines.text("family")
        if self.family not in PARAMETERS:
            known = ", ".join(PARAMETERS)
            raise InputError(f"the family {shown(self.family)} has no full dual; known: {known}")
        self.bound = self._lines.text("bound")
        self.parameters = {name: self._lines.text(name) for name in PARAMETERS[self.family]}

    def prove(self) -> Fraction:
        """Read the rest, and return the ratio that it proves if the dual is feasible."""
        lines, written = self._lines, self.parameters
        unit = lines.positive("unit")
        if self.family == "sampling":
            proven = _sampling(sampling.read_parameters(written), unit, lines)
        else:
            proven = _master_route_ratio(master_route_ratio.read_parameters(written), unit, lines)
        lines.end()
        return proven
