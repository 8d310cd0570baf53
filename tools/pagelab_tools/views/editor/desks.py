"""My program and My policy, as an addition to the page that web/document.py makes."""

import contextlib
import json
from pathlib import Path
from typing import Iterable, Iterator

from ...base.host import SOURCE_ROOT
from ...disk.tree import Tree
from ...machine import build
from ..web.document import Addition
from . import scripts, toolchain

FIRST_POLICY, FIRST_EXAMPLE = "fifo.c", "matrix.c"
RIVALS = ("fifo", "clock", "opt")
HEADERS = ("mm/policy.h", "mm/toolkit/*.h", "kernel/lib/*.h")
POLICY_SOURCE, PROGRAM_SOURCE, OWN_PROGRAM = "mm/policy/mine.c", "mine.c", "/usr/bin/mine"
PROGRAM_ROOM = 1 << 20
OPEN_LAYOUT = "open kernel"


def texts(paths: Iterable[Path], first: str) -> dict[str, str]:
    ordered = sorted(paths, key=lambda path: (path.name != first, path.name))
    return {path.name: path.read_text(encoding="utf-8") for path in ordered}


@contextlib.contextmanager
def addition() -> Iterator[Addition]:
    """The kernel is of the debug flavor, as the page's others are."""
    notices = [*toolchain.notices(), *scripts.notices(for_lab=False)]
    headers = {str(path.relative_to(SOURCE_ROOT)): path.read_text(encoding="utf-8")
               for pattern in HEADERS for path in sorted(SOURCE_ROOT.glob(pattern))}
    sources = {"policies": texts(SOURCE_ROOT.glob("mm/policy/*.c"), FIRST_POLICY),
               "examples": texts(scripts.FOLDER.glob("examples/*.c"), FIRST_EXAMPLE),
               "headers": headers}
    rivals = [name for name in RIVALS if name in build.policy_names()]

    def put_files(tree: Tree) -> None:
        toolchain.put_all(tree, parts, headers, [POLICY_SOURCE, PROGRAM_SOURCE])
        toolchain.reserve(tree, parts, OWN_PROGRAM, PROGRAM_ROOM)

    with toolchain.scratch_parts("debug") as parts:
        parts.make(["open.elf", "open.boot"], rivals)
        yield Addition(
            put_files, {OPEN_LAYOUT: parts.folder / "open.elf"},
            {"toolchain": toolchain.DESCRIPTION | {
                "policySource": POLICY_SOURCE, "programSource": PROGRAM_SOURCE, "rivals": rivals,
                "ownProgram": OWN_PROGRAM, "programRoom": PROGRAM_ROOM, "openLayout": OPEN_LAYOUT}},
            scripts.modules(for_lab=False),
            {"packed-editor": json.dumps(sources).encode(),
             "packed-open-kernel": (parts.folder / "open.boot").read_bytes()},
            f"<style>\n{scripts.style()}</style>\n"
            + (scripts.PAGE / "desks.html").read_text(encoding="utf-8"),
            notices)
