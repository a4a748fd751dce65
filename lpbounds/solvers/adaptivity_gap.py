"""The bidding LP by row generation, started from the solution for half the n.

At an optimum the tight rows (i, j) form one staircase, which hardly moves when it is drawn on a
finer grid. So only rows near the coarser staircase are written down, and violated ones are added.
"""

from fractions import Fraction

import numpy as np

from lpbounds.arrays import Floats, Ints
from lpbounds.budget import Budget
from lpbounds.checker.lps.adaptivity_gap import Parameters
from lpbounds.models.adaptivity_gap import with_bids
from lpbounds.solvers.highs import Highs
from lpbounds.solvers.result import Candidate

_WHOLE_UP_TO = 20
_BAND = 2
_GAP = 1e-9
_TOLERANCE = 1e-10
_TOTAL_WEIGHT = 2**52
# Covers the floating-point error of a path's cost, which is below n·2^−52 of it.
_MARGIN = Fraction(1, 10**11)


def cheapest_bids(S: Floats) -> tuple[Floats, Ints]:
    """For each j in 0..n, the least cost D_j of bids that end with j, and the bid before j."""
    n = len(S)
    D, before = np.zeros(n + 1), np.zeros(n + 1, dtype=np.int64)
    for j in range(1, n + 1):
        costs = D[:j] + j * S[:j]
        before[j] = costs.argmin()
        D[j] = costs[before[j]]
    return D, before


def _ratio(S: Floats) -> float:
    return float(cheapest_bids(S)[0][-1] / S.sum())


def _near_staircase(S: Floats) -> Ints:
    """The pairs (i, j), as i·(n + 1) + j, that are nearly tight under S."""
    n = len(S)
    before = cheapest_bids(S)[1]
    # The staircase ends by climbing the last column: any bid may be followed by n.
    pairs = [np.arange(n) * (n + 1) + n]
    for j in range(1, n):
        low, high = sorted(before[j - 1 : j + 1])
        pairs.append(np.arange(max(0, low - _BAND), min(j, high + _BAND + 1)) * (n + 1) + j)
    return np.unique(np.concatenate(pairs))


def _optimise(n: int, budget: Budget) -> tuple[Floats, bool]:
    """The best tail weights S found, and whether they are optimal."""
    if n <= _WHOLE_UP_TO:
        best = 1 / np.arange(1, n + 1)
        pairs = np.ravel_multi_index(np.triu_indices(n + 1, 1), (n + 1, n + 1))
    else:
        coarse = _optimise(n // 2, budget)[0]
        grid = np.linspace(0, n, len(coarse) + 1)
        best = np.interp(np.arange(n), grid, np.append(coarse, 0))
        pairs = _near_staircase(best)
    best_ratio = _ratio(best)
    program = with_bids(n, *np.divmod(pairs, n + 1))
    first_bid_row = len(program.row_lower) - len(pairs)
    highs = Highs.holding(
        program, primal_feasibility_tolerance=_TOLERANCE, dual_feasibility_tolerance=_TOLERANCE
    )
    while not budget.spent() and (outcome := highs.solve(budget)).optimal:
        S = np.minimum.accumulate(np.maximum(outcome.values[:n], 0))
        if (ratio := _ratio(S)) > best_ratio:
            best, best_ratio = S, ratio
        budget.report(f"n = {n}: between {best_ratio:.9f} and {outcome.objective:.9f}")
        if best_ratio >= outcome.objective - _GAP:
            return best, True
        D = np.append(0, outcome.values[n:])
        worst = np.array([(D[:j] + j * S[:j]).argmin() for j in range(1, n + 1)])
        j = np.arange(1, n + 1)
        violated = (worst * (n + 1) + j)[D[j] > D[worst] + j * S[worst] + _TOLERANCE]
        new = np.setdiff1d(violated, pairs)
        if not len(new):
            break
        pairs = np.append(pairs, new)
        highs.add_rows(with_bids(n, *np.divmod(new, n + 1)).matrix()[first_bid_row:])
    return best, False


def solve(p: Parameters, budget: Budget) -> Candidate:
    S, optimal = _optimise(p.n, budget)
    tails = np.round(S / S[0] * _TOTAL_WEIGHT)
    weights = -np.diff(tails, append=0)
    return Candidate(
        {"weights": weights.astype(np.int64).tolist()},
        Fraction(_ratio(tails)) - _MARGIN * (p.n > 1),
        optimal,
        {"p": (weights / _TOTAL_WEIGHT).tolist()},
    )
