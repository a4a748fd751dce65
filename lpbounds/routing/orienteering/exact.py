"""Optimal orienteering on small instances: an integer program, with subtours cut off in rounds."""

import numpy as np
from scipy.sparse.csgraph import connected_components, depth_first_order

from lpbounds.arrays import Floats, Ints
from lpbounds.budget import Budget
from lpbounds.errors import InputError
from lpbounds.routing.orienteering.heuristic import DEFAULT_STEPS, search_tour
from lpbounds.routing.orienteering.problem import Excursion, Orienteering
from lpbounds.solvers.highs import Highs

MAX_EXACT_VERTICES = 60
# Optimal means within this fraction of the largest profit of one vertex.
_GAP = 1e-8


class _Program:
    """Variables: x for each edge (2 for a trip to one vertex and back), then y for each vertex."""

    def __init__(self, problem: Orienteering) -> None:
        n = self.n = problem.size
        self.tails, self.heads = np.triu_indices(n, 1)
        self.edges = len(self.tails)
        self.highs = Highs(
            maximise=True, mip_rel_gap=0.0, mip_abs_gap=_GAP, mip_feasibility_tolerance=1e-9
        )
        lengths = problem.distances[self.tails, self.heads]
        usable = lengths <= problem.limit
        most = np.where(self.tails == 0, 2, 1) * usable
        self.highs.add_variables(np.zeros(self.edges), 0, most, integer=True)
        self.highs.add_variables(problem.profits / problem.profits.max(), 0, 1, integer=True)
        vertex = np.arange(n)[:, None]
        incident = (self.tails == vertex) | (self.heads == vertex)
        self.highs.add_rows(np.hstack([incident, -2 * np.eye(n)]), 0, 0)
        if 0 < problem.limit < np.inf:
            self._at_most(lengths * usable / problem.limit, np.zeros(n), 1)
        if 0 < problem.capacity < np.inf:
            self._at_most(np.zeros(self.edges), problem.demands / problem.capacity, 1)

    def _at_most(self, on_edges: Floats, on_vertices: Floats, bound: float) -> None:
        self.highs.add_rows(np.append(on_edges, on_vertices)[None], -np.inf, bound)

    def support(self, values: Floats) -> Floats:
        graph = np.zeros((self.n, self.n))
        graph[self.tails, self.heads] = np.round(values[: self.edges])
        return graph

    def forbid_subtour(self, members: Ints) -> None:
        """x(E(S)) ≤ y(S) − y_v for each v in S."""
        inside = np.zeros(self.n)
        inside[members] = 1
        rows = np.tile(
            np.append(inside[self.tails] * inside[self.heads], -inside), (len(members), 1)
        )
        rows[np.arange(len(members)), self.edges + members] = 0
        self.highs.add_rows(rows, -np.inf, 0)

    def forbid_tour(self, graph: Floats) -> None:
        """Exclude a tour that passed a limit by less than the solver's tolerance."""
        used = graph[self.tails, self.heads]
        self._at_most(np.sign(used), np.zeros(self.n), used.sum() - 1)


def exact_orienteering(problem: Orienteering, *, budget: Budget | None = None) -> Excursion:
    """An optimal tour; or, if the time of `budget` runs out, the best one known, marked as such."""
    if problem.size > MAX_EXACT_VERTICES:
        raise InputError(
            f"exact orienteering takes at most {MAX_EXACT_VERTICES} vertices within reach, "
            f"not {problem.size}"
        )
    budget = budget or Budget()
    best = search_tour(problem, DEFAULT_STEPS, 0, budget)
    if len(best) == problem.size:
        return problem.excursion(best)
    program = _Program(problem)
    profits = problem.profits / problem.profits.max()
    while not budget.spent():
        outcome = program.highs.solve(budget)
        if not outcome.optimal:
            break
        if outcome.objective <= profits[best].sum() + _GAP:
            return problem.excursion(best, optimal=True)
        graph = program.support(outcome.values)
        tour = depth_first_order(graph, 0, directed=False)[0].astype(np.int64)
        count, labels = connected_components(graph, directed=False)
        parts = [np.flatnonzero(labels == label) for label in range(count) if label != labels[0]]
        subtours = [part for part in parts if len(part) > 1]
        if not subtours and problem.allows(tour):
            return problem.excursion(tour, optimal=True)
        if not subtours:
            program.forbid_tour(graph)
        for members in subtours:
            program.forbid_subtour(members)
    return problem.excursion(best)
