"""The shape of the tools, from their imports: each layer uses only those below it, and neither
modules nor folders import each other in a circle. docs/architecture.md has the picture."""

import ast
import importlib.util

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from tests.project.test_structure import find_circle

LAYERS = ["base", "disk", "machine", "sim", "views", "course", "commands", "cli"]
PACKAGE = SOURCE_ROOT / "tools/pagelab_tools"


def imported_names(text, package):
    """Dotted names, from anywhere in the text: an import inside a function counts too."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    """{(user, owner): names}, where a module is a tuple such as ("base", "host")."""
    modules = {path.relative_to(PACKAGE).with_suffix("").parts: path
               for path in PACKAGE.rglob("*.py")}
    uses = {}
    for user, path in modules.items():
        for name in imported_names(path.read_text(), ".".join([PACKAGE.name, *user[:-1]])):
            top, *parts = name.split(".")
            assert top != "tests", f"{path} imports {name}"
            for owner in {tuple(parts), tuple(parts[:-1])} & modules.keys():
                if top == PACKAGE.name:
                    uses.setdefault((user, owner), []).append(parts[-1])
    return uses


def test_every_module_is_in_a_layer():
    names = {path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")}
    assert names == {*LAYERS[:-1], "cli.py", "__init__.py"}


def test_each_layer_uses_only_those_below(imports):
    assert (("machine", "machine"), ("disk", "image")) in imports
    assert [(user, owner) for user, owner in imports
            if LAYERS.index(owner[0]) > LAYERS.index(user[0])] == []


def test_no_circle_of_modules(imports):
    assert find_circle(imports) == []


def test_no_circle_of_folders(imports):
    """Within a layer, a folder such as views/web counts as one part."""
    folders = {(user[:2], owner[:2]): names for (user, owner), names in imports.items()
               if user[:2] != owner[:2]}
    assert find_circle(folders) == []


def test_no_command_uses_another(imports):
    assert [(user, owner) for user, owner in imports if user[0] == owner[0] == "commands"] == []
