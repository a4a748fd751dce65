from types import SimpleNamespace

import pytest

from lpbounds import Instance, budget, route
from lpbounds.routing.plane.warm_up import warm_up
from tests.routing.plane.points import uniform


def test_only_the_first_compilation_is_given_back_to_the_time_limit(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: now[0]))

    def compile_slowly(instance, limits):
        now[0] += 12

    limits = budget.Budget(5)
    for _ in range(2):
        warm_up(compile_slowly, limits)
        assert limits.remaining == 4


@pytest.mark.parametrize(("problem", "options"), [("ktsp", {"k": 1100}), ("trp", {"grid": 1})])
def test_the_defaults_build_no_large_matrix(monkeypatch, problem, options):
    sizes, build = [0], Instance.matrix

    def recorded(instance, nodes=None):
        sizes.append(instance.n if nodes is None else len(nodes))
        return build(instance, nodes)

    monkeypatch.setattr(Instance, "matrix", recorded)
    assert len(set(route(problem, Instance(uniform(1100)), iterations=1, **options).tour)) == 1100
    assert max(sizes) <= 1000
