"""The Newton system of the interior-point method, reduced to one unknown for each bucket.

Eliminating M leaves a term (A_left − A_right)² for each pair and one long square for each row
(39). In the prefix sums S of B, row i touches only six residue classes modulo a, so the matrix
is sparse by blocks.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lpbounds.budget import Budget
from lpbounds.errors import InputError
from lpbounds.models.linear_program import Floats, Indices
from lpbounds.solvers.master_route_ratio.cholesky import Cholesky, Destination
from lpbounds.solvers.master_route_ratio.rows import Rows

MAX_FACTOR_ENTRIES = 250_000_000
_MOST_CLASSES = 512
_SMALLEST_CLASS = 16
_MOST_REFINEMENTS = 8
_CHUNK = 100_000
_SHIFTS = (1e-15, 1e-14, 1e-13, 1e-11, 1e-9, 1e-6)


class TooLarge(InputError):
    """The factor would have more than MAX_FACTOR_ENTRIES entries."""


class Breakdown(Exception):
    """Floating point can take the method no further."""


@dataclass(frozen=True)
class _Element:
    """The rows (39) of one class, as a dense block on the prefix sums that they touch."""

    terms: Indices
    cells: Indices
    shape: tuple[int, int]
    destination: Destination


def _distinct(numbers: Indices) -> tuple[Indices, Indices]:
    """`np.unique` with its inverse, without the sort."""
    present = np.bincount(numbers) > 0
    return np.flatnonzero(present), (np.cumsum(present) - 1)[numbers]


class Newton:
    """Factors and solves the Newton systems for the rows that `rows` holds now."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self._shifts = list(_SHIFTS)
        n = rows.n
        i = np.arange(1, n + 1)
        ends = [rows.left_stop, rows.left_start, rows.right_stop, rows.right_start]
        # Unknown k is S[k + 1]; S[0] is the constant 0.
        difference = sparse.eye_array(n + 1, format="csr") - sparse.eye_array(n + 1, k=-1)
        pair_rows = sparse.csr_array(
            (
                np.tile([1.0, -1.0, -1.0, 1.0], rows.pairs),
                np.stack(ends, axis=1).ravel(),
                4 * np.arange(rows.pairs + 1),
            ),
            shape=(rows.pairs, n + 2),
        )[:, 1:]
        short = sparse.csr_array(sparse.vstack([difference, pair_rows, rows.cuts @ difference]))
        short.sum_duplicates()
        short.eliminate_zeros()

        period = min(rows.a, n + 1)
        classes = max(1, min(period, _MOST_CLASSES, n // _SMALLEST_CLASS))
        residue = np.arange(n + 1) % period * classes // period
        group = residue.copy()
        # What triangle rows touch is kept apart, so that it does not tie whole classes together.
        far = rows.triangles[rows.triangles[:, 0] > 1]
        in_triangle = np.concatenate([far.ravel(), far.sum(axis=1)])
        apart = np.concatenate([in_triangle, in_triangle - 1])
        group[apart] = classes + residue[apart]
        group[[0, 1, n]] = 2 * classes

        variable = np.concatenate([i + 1, i, *ends]) - 1
        row = np.concatenate([i, i, np.tile(rows.to_pairs(i), 4)])
        terms = np.flatnonzero(variable >= 0)
        element = residue[row[terms]].astype(np.int16)
        touches = np.zeros((classes, 2 * classes + 1), dtype=np.float32)
        touches[element, group[variable[terms]]] = 1
        short_groups = sparse.csr_array(
            (np.ones(short.nnz), group[short.indices], short.indptr),
            shape=(short.shape[0], 2 * classes + 1),
        )
        coupled = touches.T @ touches + (short_groups.T @ short_groups).toarray() > 0
        self._cholesky = Cholesky(group, coupled)
        if self._cholesky.entries > MAX_FACTOR_ENTRIES:
            raise TooLarge(
                f"these parameters need a matrix of {self._cholesky.entries:,} entries, and the "
                f"limit is {MAX_FACTOR_ENTRIES:,}; lower N, or use stride 0"
            )
        by_element = np.split(
            terms[np.argsort(element, kind="stable")], np.cumsum(np.bincount(element))[:-1]
        )
        self._elements = [self._element(t, row[t], variable[t]) for t in by_element if len(t)]
        self._squares = self._square_map(short)

    def _element(self, terms: Indices, row: Indices, variable: Indices) -> _Element:
        positions, down = _distinct(self._cholesky.position[variable])
        members, across = _distinct(row)
        shape = len(positions), len(members)
        return _Element(
            terms, down * len(members) + across, shape, self._cholesky.destination(positions)
        )

    def _square_map(self, short: "sparse.csr_array[np.float64]") -> "sparse.csc_array[np.float64]":
        """The linear map from weights d to the stored entries of shortᵀ · diag(d) · short."""
        length = np.diff(short.indptr).astype(np.int64)
        starts = np.concatenate([[0], np.cumsum(length * (length + 1) // 2)]).astype(np.int32)
        places, values = np.empty(starts[-1], dtype=np.int32), np.empty(starts[-1])
        for size in np.unique(length):
            one, other = np.tril_indices(size)
            alike = np.flatnonzero(length == size)
            for chunk in np.array_split(alike, len(alike) // _CHUNK + 1):
                p, q = short.indptr[chunk, None] + one, short.indptr[chunk, None] + other
                slots = starts[chunk, None] + np.arange(len(one))
                places[slots] = self._cholesky.locate(short.indices[p], short.indices[q])
                values[slots] = short.data[p] * short.data[q]
        shape = self._cholesky.entries, short.shape[0]
        return sparse.csc_array((values, places, starts), shape=shape)

    def factor(self, scaling: Floats, budget: Budget) -> None:
        """Prepare for systems in which each row has the weight multiplier / slack in `scaling`."""
        rows, two_beta = self.rows, 2 * self.rows.beta
        self._bound, self._cover, left, right, self._cut = rows.split(scaling)
        self._inverse = 1 / (left + right)
        self._left_share, self._right_share = left * self._inverse, right * self._inverse
        self._tie = left * self._right_share
        self._row = 1 / (1 / self._cover + two_beta**2 * rows.to_rows(self._inverse))

        root = np.sqrt(self._row)
        spread = two_beta * rows.to_pairs(root)
        left, right = spread * self._left_share, spread * self._right_share
        terms = np.concatenate([root, -root, left, -left, right, -right])
        weights = np.concatenate([self._bound, self._tie, self._cut])
        while self._shifts:
            self._cholesky.unload()
            self._cholesky.load(self._squares @ weights)
            for element in self._elements:
                block = np.bincount(element.cells, terms[element.terms], np.prod(element.shape))
                self._cholesky.add_square(block.reshape(element.shape), element.destination)
            if self._cholesky.factor(self._shifts[0], budget):
                return
            del self._shifts[0]
        raise Breakdown

    def _response(self, buckets: Floats) -> tuple[Floats, Floats]:
        """How much the multipliers fall when B moves by `buckets`, and the loads with them."""
        rows, two_beta = self.rows, 2 * self.rows.beta
        left, right = rows.intervals(buckets)
        mean = self._left_share * left + self._right_share * right
        y = self._row * (buckets[1:] + two_beta * rows.to_rows(mean))
        return self._multipliers(
            self._bound * buckets, y, self._tie * (left - right), self._cut * (rows.cuts @ buckets)
        )

    def _multipliers(
        self, bound: Floats, y: Floats, transfer: Floats, x: Floats
    ) -> tuple[Floats, Floats]:
        total = self.rows.to_pairs(2 * self.rows.beta * y)
        v, w = self._left_share * total + transfer, self._right_share * total - transfer
        return np.concatenate([bound, y, v, w, x]), bound + self.rows.load(y, v, w, x)

    def _precondition(self, residual: Floats) -> Floats:
        return np.diff(self._cholesky.solve(-np.diff(residual, append=0.0)), prepend=0.0)

    def solve(
        self, wish: Floats, unused_cost: Floats, tolerance: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """The step in B, in the slacks and in the multipliers.

        Each multiplier moves by `wish` − scaling · (the step of its slack), v + w = 2βy stays
        true, and the loads rise by `unused_cost`. Conjugate gradients bring the error in the
        loads below `tolerance`, where the factor alone does not.
        """
        rows, two_beta = self.rows, 2 * self.rows.beta
        bound, cover, left, right, cut = rows.split(wish)
        pull = (left + right) * self._inverse
        y = self._row * (cover / self._cover + two_beta * rows.to_rows(pull))
        transfer = self._right_share * left - self._left_share * right
        multipliers, load = self._multipliers(bound, y, transfer, cut)
        residual = load - unused_cost
        buckets, direction, previous = np.zeros(rows.n + 1), np.zeros(rows.n + 1), 1.0
        for _ in range(_MOST_REFINEMENTS):
            guess = self._precondition(residual)
            product = float(guess @ residual)
            if not product > 0:
                break
            direction, previous = guess + product / previous * direction, product
            fall, relief = self._response(direction)
            length = product / float(direction @ relief)
            buckets += length * direction
            multipliers -= length * fall
            residual -= length * relief
            if tolerance is None or np.all(np.abs(residual) <= tolerance):
                break

        left, right = rows.intervals(buckets)
        y = rows.split(multipliers)[1]
        minima = rows.to_pairs(two_beta * y) * self._inverse - pull
        minima += self._left_share * left + self._right_share * right
        cover = buckets[1:] + two_beta * rows.to_rows(minima)
        slacks = [buckets, cover, left - minima, right - minima, rows.cuts @ buckets]
        return buckets, np.concatenate(slacks), multipliers
