"""HiGHS reports most failures by a status alone; the adapter must not let one pass."""

import pytest
from scipy import sparse

from lpbounds import SolveError
from lpbounds.budget import Budget
from lpbounds.checker.lps.sampling import read_parameters
from lpbounds.models.sampling import build
from lpbounds.solvers.highs import Highs


@pytest.fixture
def highs():
    highs = Highs()
    highs.add_variables([1.0, 2.0])
    highs.add_rows(sparse.csr_array([[1.0, 1.0]]), 1)
    return highs


def test_rows_are_added_between_solves(highs):
    assert highs.solve().objective == 1
    highs.add_rows(sparse.csr_array([[1e-13, 1.0]]), 3)
    outcome = highs.solve()
    assert (outcome.objective, list(outcome.row_duals)) == (6, [0, 2])


def test_a_bad_option_is_an_error(highs):
    with pytest.raises(SolveError, match="dual_feasibility_tolerance"):
        highs.set_options(dual_feasibility_tolerance=1e-14)


def test_a_row_that_highs_omits_is_an_error(highs):
    with pytest.raises(SolveError, match="add rows"):
        highs.add_rows(sparse.csr_array([[1e16, 1.0]]), 1)


def test_infeasibility_is_an_error(highs):
    highs.add_rows(sparse.csr_array([[-1.0, -1.0]]), 0)
    with pytest.raises(SolveError, match="Infeasible"):
        highs.solve()


def test_running_out_of_time_is_not_optimal():
    program = build(read_parameters({"alpha": "1", "sigma": "0.6", "beta": "1/4", "N": "60"}))
    assert not Highs.holding(program).solve(Budget("1e-9")).optimal
