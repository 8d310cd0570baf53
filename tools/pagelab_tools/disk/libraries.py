"""Gives dynamically linked programs, brought with --add, the host's i386 loader and libraries."""

import posixpath
import re
from pathlib import Path

from ..base.errors import note
from ..base.host import run_tool
from .tree import Entry, Tree, host_path

HOST_FOLDERS = ("/usr/lib32", "/lib32", "/usr/lib/i386-linux-gnu", "/lib/i386-linux-gnu",
                "/usr/i686-linux-gnu/lib")
GUEST_FOLDER = "/lib"  # where the loader belongs, and where every loader looks
ELF_MAGIC = b"\x7fELF"
ELF_32_BIT, ELF_I386 = 1, b"\3\0"


def elf_header(path: Path) -> bytes:
    """Empty unless it is an ELF file."""
    with open(path, "rb") as file:
        header = file.read(20)
    return header if len(header) == 20 and header.startswith(ELF_MAGIC) else b""


def is_i386(path: Path) -> bool:
    header = elf_header(path)
    return header[18:20] == ELF_I386 and header[4] == ELF_32_BIT


def needed_by(entry: Entry) -> list[str]:
    """The file names of the loader and libraries that an i386 ELF file asks for."""
    source = host_path(entry)
    if not source or not is_i386(source):
        return []
    output = run_tool("readelf", "--wide", "--segments", "--dynamic", str(source),
                      check=False).stdout
    paths = re.findall(r"(?:program interpreter: |Shared library: \[)(.*)\]$", output, re.MULTILINE)
    return [posixpath.basename(path) for path in paths]


def add_libraries(tree: Tree, paths: list[str]) -> None:
    """Adds what the files at `paths` need, unless the tree has a file of that name."""
    present = {posixpath.basename(path) for path in tree.entries}
    pending = list(paths)
    while pending:
        path = pending.pop()
        for name in needed_by(tree.entries[path]):
            if name in present:
                continue
            present.add(name)
            copies = [Path(folder, name) for folder in HOST_FOLDERS if Path(folder, name).is_file()]
            if copies:
                tree.put_copy(f"{GUEST_FOLDER}/{name}", copies[0])
                pending.append(tree.resolve(f"{GUEST_FOLDER}/{name}"))
            else:
                note(f"{path} needs {name}, and the host has no i386 copy; bring it with "
                     f"--package, or with --add FILE:{GUEST_FOLDER}/{name}")
