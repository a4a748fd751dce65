"""The baseline of the LP benchmarks: HiGHS on a whole LP, with its default options.

Our own adapter keeps far smaller coefficients, which makes HiGHS up to ten times slower here.
"""

import highspy
import numpy as np
from harness import timed
from scipy import sparse


def whole_lp(program, solver="choose", seconds=np.inf):
    """The time in HiGHS alone, and the optimum, or None if `seconds` were too few."""
    highs, rows = highspy.Highs(), sparse.csr_array(program.matrix())
    for name, value in ("output_flag", False), ("solver", solver), ("time_limit", float(seconds)):
        require(highs.setOptionValue(name, value))
    count = len(program.cost)
    require(highs.addVars(count, program.variable_lower, np.full(count, np.inf)))
    sign = -1 if program.maximise else 1
    require(highs.changeColsCost(count, np.arange(count), sign * program.cost))
    entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    require(highs.addRows(rows.shape[0], program.row_lower, program.row_upper, *entries))
    elapsed, _ = timed(highs.run)
    status = highs.getModelStatus()
    if status == highspy.HighsModelStatus.kTimeLimit:
        return elapsed, None
    if status != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"the baseline ended with {status}")
    return elapsed, sign * highs.getObjectiveValue()


def require(status):
    """A warning is for the small coefficients that HiGHS drops."""
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the baseline")
