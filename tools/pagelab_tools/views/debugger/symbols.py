"""Keeps gdb's user symbols those of the current process.

Every program is linked at the same address, so only one can be loaded at a time.
"""

import posixpath
import struct

import gdb

from . import kernel, pages
from .kernel import PAGE_SIZE

PT_LOAD = 1


def quoted(path: str) -> str:
    return '"' + path.replace("\\", "\\\\").replace('"', '\\"') + '"'


def linked_address(path: str) -> int:
    """Where an ELF file's first byte would be, if the file were not moved."""
    with open(path, "rb") as file:
        table, entry_size, entries = struct.unpack("<28xI10xHH", file.read(46))
        for index in range(entries):
            file.seek(table + index * entry_size)
            kind, offset, address = struct.unpack("<III", file.read(12))
            if kind == PT_LOAD:
                return int(address - offset)
    return 0


class UserSymbols:
    def __init__(self, files: dict[str, str]) -> None:
        self.files = files  # host paths, by file name in the guest
        self.loaded: dict[str, int] = {}  # where each file's first byte is
        self.seen = (0, 0)

    def mapped_files(self, space: gdb.Value) -> dict[str, int]:
        found: dict[str, int] = {}
        for area in pages.areas_of(space):
            if area["backing"] and area["backing"]["name"]:
                name = posixpath.basename(area["backing"]["name"].string(errors="surrogateescape"))
                if name in self.files:
                    found.setdefault(self.files[name],
                                     int(area["start"]) - int(area["first_index"]) * PAGE_SIZE)
        return found

    def refresh(self) -> None:
        space = kernel.variable("current_task")["space"]
        if not space or self.seen == (int(space["id"]), int(space["area_count"])):
            return
        self.seen = (int(space["id"]), int(space["area_count"]))
        wanted = self.mapped_files(space)
        for path, _ in self.loaded.items() - wanted.items():
            gdb.execute(f"remove-symbol-file {quoted(path)}", to_string=True)
        for path, start in wanted.items() - self.loaded.items():
            gdb.execute(f"add-symbol-file {quoted(path)} -o {start - linked_address(path):#x}",
                        to_string=True)
        self.loaded = wanted
