import inspect

import pytest

from lpbounds import Instance, euclidean, route
from tests.routing.plane.points import uniform


@pytest.mark.parametrize("name", euclidean.__all__)
def test_every_public_name_and_member_has_a_docstring(name):
    public = getattr(euclidean, name)
    members = [m for key, m in inspect.getmembers(public) if not key.startswith("_")]
    assert all(item.__doc__ for item in [public, *members])


@pytest.mark.parametrize(("problem", "options"), [("ktsp", {"k": 1100}), ("trp", {"grid": 1})])
def test_the_defaults_build_no_large_matrix(monkeypatch, problem, options):
    sizes, build = [0], Instance.matrix

    def recorded(instance, nodes=None):
        sizes.append(instance.n if nodes is None else len(nodes))
        return build(instance, nodes)

    monkeypatch.setattr(Instance, "matrix", recorded)
    assert len(set(route(problem, Instance(uniform(1100)), iterations=1, **options).tour)) == 1100
    assert max(sizes) <= 1000
