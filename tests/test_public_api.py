"""The public interface is what docs/api.md lists, and `public_api.txt` pins it.

After a deliberate addition, `python tests/test_public_api.py` rewrites that file. A line that goes
or changes breaks somebody's program, unless it only gains an optional argument.
"""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest
import typer

from lpbounds.cli import application

PINNED = Path(__file__).with_name("public_api.txt")
PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
SECTIONS = dict(re.findall(r"^## `([\w.]+)`\n(.*?)(?=^## |\Z)", PAGE, re.DOTALL | re.MULTILINE))
BUILT_BY_USERS = ("Certificate", "Density", "Instance")


def listed(module):
    """Each name in the first column of the module's tables, with the names in the second."""
    tables = re.findall(r"^\| (?:function|class) \|.*\n((?:\|.*\n)+)", SECTIONS[module], re.M)
    rows = [line.split("|")[1:3] for table in tables for line in table.splitlines()]
    return {
        name: re.findall(r"`(\w+)`", second)
        for first, second in rows
        for name in re.findall(r"`(\w+)`", first)
    }


def arguments(function):
    parameters = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if p.name != "self"]
    return str(inspect.Signature(bare))


def member_line(kind, member):
    value = getattr(kind, member, None)
    if inspect.isfunction(value) or inspect.ismethod(value):
        return member + arguments(value)
    assert (
        hasattr(kind, member)
        or member in getattr(kind, "__dataclass_fields__", ())
        or re.search(rf"self\.{member}\b", inspect.getsource(kind))
    ), f"{kind.__name__} has no {member}"
    return member


def python_lines():
    for module in SECTIONS:
        for name, members in sorted(listed(module).items()):
            value = getattr(import_module(module), name)
            is_called = name in BUILT_BY_USERS or not inspect.isclass(value)
            yield f"{module}.{name}{arguments(value) if is_called else ''}"
            if inspect.isclass(value):
                yield from (f"{module}.{name}.{member_line(value, m)}" for m in sorted(members))


def command_lines(command, words=("lpbounds",)):
    if children := getattr(command, "commands", None):
        for name in sorted(children):
            yield from command_lines(children[name], (*words, name))
    for parameter in command.params:
        choices = parameter.metavar if "|" in (parameter.metavar or "") else ""
        yield " ".join([*words, *parameter.opts, choices]).strip()


def surface():
    return [*python_lines(), *command_lines(typer.main.get_group(application()))]


def test_the_interface_is_the_pinned_one():
    assert surface() == PINNED.read_text().splitlines()


@pytest.mark.parametrize("module", SECTIONS)
def test_the_page_lists_exactly_what_a_module_exports(module):
    exported = import_module(module)
    assert sorted(listed(module)) == sorted(exported.__all__)
    assert all(getattr(exported, name).__doc__ for name in exported.__all__)


if __name__ == "__main__":
    PINNED.write_text("\n".join(surface()) + "\n")
