"""Section 5.1.1: every point is served with a chance of at least ε·k/n, wherever it lies."""

import math

import numpy as np

from lpbounds.arrays import Ints
from lpbounds.budget import Budget
from lpbounds.routing.fairness.lottery import Lottery
from lpbounds.routing.ktsp.methods import Solver
from lpbounds.routing.plane.curve import curve_order
from lpbounds.routing.plane.tours import short_tour


def master_tour(solver: Solver, budget: Budget) -> Ints:
    """The curve of Lemma 1 through all points; the default method improves it."""
    instance = solver.instance
    points = instance.plane()
    order = np.arange(instance.n) if points is None else curve_order(points)
    if not solver.searches:
        return order
    return short_tour(instance, order, fixed_start=False, closed=True, budget=budget).order


def geographical_lottery(solver: Solver, master: Ints, efficient: Ints, epsilon: float) -> Lottery:
    """With chance ε a random piece of the master tour, and otherwise the efficient path.

    Pieces that start every g = gcd(n, k) points cover each point equally often, so each is served
    with chance exactly k/n. Of the g such sets of pieces, this takes the shortest, which is the one
    that starts after the longest legs.
    """
    instance, k = solver.instance, len(efficient)
    step = math.gcd(instance.n, k)
    skipped = instance.between(np.roll(master, 1), master).reshape(-1, step).sum(axis=0)
    starts = np.arange(int(skipped.argmax()), instance.n, step)
    stops = np.concatenate([efficient, master, master[:k]])
    chances = np.append(1 - epsilon, np.full(len(starts), epsilon / len(starts)))
    return Lottery(instance, k, stops, np.append(0, k + starts), chances)
