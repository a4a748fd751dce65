"""Break each comparison, guard and rounding direction of the checker in turn; tests must notice.

`make mutants` runs this on the whole checker. Arguments pick files, such as `lps/sampling.py`.
"""

import ast
import os
import signal
import sys
from importlib import import_module
from importlib.machinery import SourceFileLoader
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CHECKER = ROOT / "lpbounds" / "checker"
TESTS = Path(__file__).parent

STRICTNESS = {ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt}
OPPOSITE = {
    **{ast.Lt: ast.GtE, ast.GtE: ast.Lt, ast.Gt: ast.LtE, ast.LtE: ast.Gt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.In: ast.NotIn, ast.NotIn: ast.In},
    **{ast.Is: ast.IsNot, ast.IsNot: ast.Is},
}
OTHER_WAY = {
    "ceil": "__import__('math').floor",
    "floor": "__import__('math').ceil",
    "ceil_div": "__import__('operator').floordiv",
    "ROUND_CEILING": "ROUND_FLOOR",
    "ROUND_FLOOR": "ROUND_CEILING",
    "q_below": "q_above",
    "q_above": "q_below",
    "min": "max",
    "max": "min",
}

# Changes that alter no verdict and no proven value, by file, the code as it is, and the change.
HARMLESS = {}


def changes(node):
    """Each is a label, and a function that makes the change in place."""
    if isinstance(node, ast.Compare):
        for place, operator in enumerate(node.ops):
            for label, table in (("opposite", OPPOSITE), ("strictness", STRICTNESS)):
                if other := table.get(type(operator)):
                    yield f"{label} {place}", lambda p=place, o=other: node.ops.__setitem__(p, o())
    elif isinstance(node, ast.If) and isinstance(node.body[-1], ast.Raise):
        yield "dropped guard", lambda: setattr(node, "test", ast.Constant(False))
    elif isinstance(node, ast.keyword) and node.arg == "up":
        yield "other way", lambda: setattr(node, "value", ast.UnaryOp(ast.Not(), node.value))
    elif isinstance(node, ast.Name) and node.id in OTHER_WAY and isinstance(node.ctx, ast.Load):
        yield "other way", lambda: setattr(node, "id", OTHER_WAY[node.id])
    elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.FloorDiv):
        rounded_up = ast.parse(f"({ast.unparse(node.left)}) + ({ast.unparse(node.right)}) - 1")
        yield "rounded up", lambda: setattr(node, "left", rounded_up.body[0].value)


def mutants(path):
    def sites(tree):
        return [(node, *change) for node in ast.walk(tree) for change in changes(node)]

    source = path.read_text()
    for number in range(len(sites(ast.parse(source)))):
        tree = ast.parse(source)
        node, label, apply = sites(tree)[number]
        code = ast.unparse(node.test if isinstance(node, ast.If) else node)
        apply()
        yield node.lineno, code, label, ast.unparse(tree)


def tests_pass(path, source, first):
    """Run the checker's tests in a fork, where `path` has this source."""
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    signal.alarm(180)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    get_code = SourceFileLoader.get_code
    SourceFileLoader.get_code = lambda loader, name: (
        compile(source, path, "exec") if Path(loader.path) == path else get_code(loader, name)
    )
    files = sorted(TESTS.glob("test_*.py"), key=lambda file: (file.name not in first, file.name))
    options = ["-xq", "--tb=no", "-p", "no:cacheprovider"]
    os._exit(import_module("pytest").main([*options, "-W", "ignore", *map(str, files)]))


def main():
    os.chdir(ROOT)
    os.environ["HYPOTHESIS_PROFILE"] = "no-shrinking"
    for library in ("pytest", "hypothesis", "mpmath", "scipy.optimize", "scipy.sparse.linalg"):
        import_module(library)  # once, and not in every fork
    paths = [CHECKER / name for name in sys.argv[1:]] or sorted(CHECKER.rglob("*.py"))
    if not tests_pass(paths[0], paths[0].read_text(), ()):
        sys.exit("the tests fail on the checker as it is")
    noticed = harmless = missed = 0
    for path in paths:
        name = path.relative_to(CHECKER).as_posix()
        own_tests = f"test_{name.split('/')[0].removesuffix('.py')}.py", f"test_{path.name}"
        for line, code, label, source in mutants(path):
            if (name, code, label) in HARMLESS:
                harmless += 1
            elif tests_pass(path, source, own_tests):
                missed += 1
                print(f"missed, line {line}: {(name, code, label)}", flush=True)
            else:
                noticed += 1
    print(f"{noticed} noticed, {harmless} harmless, {missed} missed")
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()
