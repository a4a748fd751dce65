import time

import numba

from lpbounds.compiled import SearchBudget, compiled


def test_a_function_compiles_even_where_no_cache_can_be_written():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # Numba finds no folder for this either
    double = compiled(namespace["double"])
    assert double(21) == 42
    assert len(double.signatures) == 1


def test_compiling_is_not_charged_to_a_search_or_its_stages(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])

    def slow():
        pass

    @numba.extending.overload(slow)
    def _():
        now[0] += 100  # runs while the caller compiles
        return lambda: None

    budget = SearchBudget(10)
    stage = budget.share(0.5)
    numba.njit(lambda: slow())()
    assert now[0] >= 100
    now[0] += 1
    assert (budget.remaining, stage.remaining) == (9, 4)
