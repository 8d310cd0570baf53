"""The shape of the source, from its includes and the symbols of its objects: each layer uses only
those below it, no files call each other in a circle, and the core of mm/ stands alone.

A module is a .c or .asm file with its .h. A panic, which anything may call, does not count.
"""

import graphlib
import re
import subprocess
from pathlib import PurePosixPath

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import build

LAYERS = ["kernel/abi", "kernel/lib", "kernel/cpu", "kernel/sched", "drivers", "mm", "kernel/fs",
          "kernel/proc", "kernel/syscall", "boot"]
CORE = {"mm", "mm/alloc"}
WIRING = "mm/setup/wiring"
OPTIONAL = {"mm/thrashing", "mm/buffering", "mm/prefetch", "mm/probe", "mm/numa", "mm/segments"}


def sources(folders, *suffixes):
    return sorted(path.relative_to(SOURCE_ROOT) for folder in folders
                  for path in (SOURCE_ROOT / folder).rglob("*") if path.suffix in suffixes)


def module(path):
    return str(PurePosixPath(path).with_suffix(""))


def folder(name):
    return str(PurePosixPath(name).parent)


def layer(name):
    return next(index for index, top in enumerate(LAYERS) if name.startswith(top + "/"))


def optional_folder(name):
    return next((top for top in OPTIONAL if name.startswith(top + "/")), None)


def symbol_uses(objects):
    """{(user, owner): symbols}, from {module: object file}."""
    owners, wanted = {}, []
    names = {str(path): name for name, path in objects.items()}
    listing = subprocess.check_output(["nm", "--extern-only", "--print-file-name", "--portability",
                                       *names], text=True)
    for path, symbol, kind in re.findall(r"^(.*): (\S+) (\w)", listing, re.MULTILINE):
        if kind in "Uwv":
            wanted.append((names[path], symbol))
        else:
            owners[symbol] = names[path]
    uses = {}
    for user, symbol in wanted:
        if symbol in owners and symbol != "panic":
            uses.setdefault((user, owners[symbol]), []).append(symbol)
    return uses


def find_circle(uses):
    """The steps of some circle, or [] if there is none."""
    graph = graphlib.TopologicalSorter()
    for user, owner in uses:
        graph.add(owner, user)
    try:
        graph.prepare()
    except graphlib.CycleError as error:
        circle = error.args[1]
        return [f"{a} -> {b}: {' '.join(uses[a, b])}" for a, b in zip(circle, circle[1:])]
    return []


@pytest.fixture(scope="module")
def kernel_calls():
    """A policy is a table of functions for the core, which calls it through that table alone."""
    build.make("kernel")
    files = [path for path in sources(LAYERS, ".c", ".asm") if folder(path) != "mm/policy"]
    return symbol_uses({module(path): build.build_folder() / f"obj/{path}.o" for path in files})


@pytest.fixture(scope="module")
def kernel_uses(kernel_calls):
    includes = {(module(path), module(header)) for path in sources(LAYERS, ".c", ".h")
                for header in re.findall(r'#include "(.+)"', (SOURCE_ROOT / path).read_text())}
    return sorted(includes | set(kernel_calls))


def test_a_circle_is_found():
    uses = {("a", "b"): ["f"], ("b", "c"): ["g"], ("a", "c"): ["h"]}
    assert find_circle(uses) == []
    assert sorted(find_circle({**uses, ("c", "b"): ["i"]})) == ["b -> c: g", "c -> b: i"]


def test_each_layer_uses_only_those_below(kernel_uses):
    assert ("boot/main", "kernel/fs/ext2/mount") in kernel_uses
    assert [(user, owner) for user, owner in kernel_uses if layer(owner) > layer(user)] == []


def test_no_circle_in_the_kernel(kernel_calls):
    assert find_circle(kernel_calls) == []


def test_no_circle_in_the_simulator():
    """Its fast objects hold no machine code, which not every nm can read."""
    objects = {module(path): f"sim/checked/{module(path)}.o"
               for path in sources(["tools/sim"], ".c")}
    build.make(*(f"{build.BUILD}/{name}" for name in objects.values()))
    calls = symbol_uses({name: build.build_folder() / path for name, path in objects.items()})
    assert calls and find_circle(calls) == []


def test_the_core_uses_no_other_folder_of_mm(kernel_uses):
    assert [(user, owner) for user, owner in kernel_uses if folder(user) in CORE
            and owner.startswith("mm/") and folder(owner) not in CORE] == []


def test_the_core_is_the_same_in_every_build():
    core = [path for path in sources(["mm"], ".c", ".h") if folder(path) in CORE]
    assert core and [path for path in core if re.search(
        r"^\s*#\s*if", (SOURCE_ROOT / path).read_text(), re.MULTILINE)] == []


def test_nothing_needs_an_optional_folder(kernel_uses):
    """The wiring names them, but its names may be NULL."""
    assert {user for user, owner in kernel_uses
            if optional_folder(owner) not in (None, optional_folder(user))} == {WIRING}


def test_only_the_wiring_joins_anything_to_the_core():
    joining = re.compile(r"\bdecisions\.\w+(\[.*\])? =[^=]|\blisteners\b|\(weak\)")
    assert {module(path) for path in sources(LAYERS, ".c", ".h")
            if joining.search((SOURCE_ROOT / path).read_text())} == {WIRING, "mm/seams"}
