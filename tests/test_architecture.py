"""The import rules of docs/architecture.md."""

import ast
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
HEAVY = {
    *("numpy", "scipy", "numba", "highspy", "pulp", "pyvrp", "rustworkx"),
    *("matplotlib", "dask", "distributed"),
}


@cache
def parsed(path):
    kinds = ast.Import, ast.ImportFrom, ast.Assert, ast.Name, ast.Constant
    return [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, kinds)]


def nodes(part):
    for path in sorted((ROOT / "lpbounds" / part).rglob("*.py")):
        file = path.relative_to(ROOT / "lpbounds").as_posix()
        for node in parsed(path):
            yield file, node


def imports(part=""):
    """Each (file, imported name), imports inside functions included."""
    for file, node in nodes(part):
        if isinstance(node, ast.Import):
            yield from ((file, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from ((file, f"{node.module}.{alias.name}") for alias in node.names)


def importers(module, part=""):
    return {file for file, name in imports(part) if f"{name}.".startswith(f"{module}.")}


def test_the_checker_imports_only_itself_the_standard_library_and_mpmath():
    names = {name for _, name in imports("checker") if not name.startswith("lpbounds.checker.")}
    assert {name.split(".")[0] for name in names} - sys.stdlib_module_names == {"mpmath"}
    assert {name for name in names if name.startswith("math")} <= {
        f"math.{name}" for name in ("ceil", "floor", "gcd", "lcm", "prod")
    }


def test_the_checker_has_no_float_and_no_assert():
    """`python -O` would remove an assert."""
    for file, node in nodes("checker"):
        assert not isinstance(node, ast.Assert), file
        assert not (isinstance(node, ast.Name) and node.id == "float"), file
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float)), file


def test_generators_take_no_formula_from_the_checker():
    taken = {name for _, name in imports("models") if name.startswith("lpbounds.checker")}
    assert {name.rsplit(".")[-1] for name in taken} == {"Parameters", "MAX_NODES", "decimal"}


def test_only_the_command_line_imports_the_command_line_or_prints():
    printing = {f for f, node in nodes("") if isinstance(node, ast.Name) and node.id == "print"}
    for files in (importers("lpbounds.cli"), importers("typer"), importers("rich"), printing):
        assert {file for file in files if not file.startswith("cli/")} <= {"__main__.py"}


@pytest.mark.parametrize("part", ["models", "solvers"])
def test_the_lps_do_not_depend_on_what_is_built_on_them(part):
    for later in ("routing", "sweeps", "exports", "plots"):
        assert importers(f"lpbounds.{later}", part) == set()


@pytest.mark.parametrize(
    ("library", "adapter"), [("highspy", "solvers/highs.py"), ("pyvrp", "routing/vrp.py")]
)
def test_a_solver_library_has_one_adapter(library, adapter):
    assert importers(library) == {adapter}


def test_nothing_heavy_loads_before_a_command_needs_it():
    code = "import sys, lpbounds.cli; lpbounds.cli.run(['route', 'trp', '-h']); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert "Example" in output
    assert HEAVY.isdisjoint(output.splitlines()[-1].split())
