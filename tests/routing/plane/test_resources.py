import pytest

from lpbounds import Instance, route
from tests.routing.plane.points import uniform


@pytest.mark.parametrize(("problem", "options"), [("ktsp", {"k": 1100}), ("trp", {"grid": 1})])
def test_the_defaults_build_no_large_matrix(monkeypatch, problem, options):
    sizes, build = [0], Instance.matrix

    def recorded(instance, nodes=None):
        sizes.append(instance.n if nodes is None else len(nodes))
        return build(instance, nodes)

    monkeypatch.setattr(Instance, "matrix", recorded)
    assert len(set(route(problem, Instance(uniform(1100)), iterations=1, **options).tour)) == 1100
    assert max(sizes) <= 1000
