"""Physical memory, or some of it: from a file, from a running kernel, and as a table."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path

from ....base.errors import FAILED, PagelabError
from ....base.host import memory_file, path_of
from ....machine.options import RunOptions
from ....views.debugger import session
from .givens import require

ROW = 16  # bytes
RUN_MEMORY, RUN_SECONDS = 8 << 20, 300
LARGEST_FILE = 1 << 20
PAGE_LINE = re.compile(r"\s*(?:page|frame) +(\d{1,9}) *:(.*)", re.IGNORECASE)
ADDRESS_LINE = re.compile(r"\s*(?:0x)?([0-9a-f]{1,16}) *:(.*)", re.IGNORECASE)
ROOT_LINE = re.compile(r"PDBR: *(\d{1,9})\b")


@dataclass(frozen=True)
class Dump:
    content: dict[int, int]  # the byte at each address that is shown
    root: int | None = None  # the frame of the top table

    def word(self, address: int, size: int) -> int | None:
        places = range(address, address + size)
        if not all(place in self.content for place in places):
            return None
        return int.from_bytes(bytes(self.content[place] for place in places), "little")

    def table(self, size: int) -> list[list[str]]:
        """In words of `size` bytes, with dots for those that are not known."""
        def cell(address: int) -> str:
            word = self.word(address, size)
            return ".." if word is None else f"{word:0{2 * size}x}"

        columns = range(0, ROW, size)
        return [["address", *(f"+{column:x}" for column in columns)],
                *([f"{start:#06x}", *(cell(start + column) for column in columns)]
                  for start in sorted({address - address % ROW for address in self.content}))]


def read(path: str, page_size: int) -> Dump:
    """Takes what OSTEP's homework prints, or gdb. Other lines are passed over, which is safe: a
    walk that needs a missing byte says so."""
    with Path(path).open(encoding="utf-8-sig", errors="replace") as file:
        text = file.read(LARGEST_FILE + 1)
    require(len(text) <= LARGEST_FILE, f"{path} has more than 1 MB; keep the tables that matter")
    content: dict[int, int] = {}
    for number, line in enumerate(text.splitlines(), 1):
        page = PAGE_LINE.match(line)
        if not (found := page or ADDRESS_LINE.match(line)):
            continue
        words = [word.removeprefix("0x") for word in found[2].lower().split()]
        require(all(re.fullmatch("([0-9a-f]{2})+", word) for word in words),
                f"{path}, line {number}: these are not bytes or words in hexadecimal")
        data = b"".join(bytes.fromhex(word)[::1 if page else -1] for word in words)
        require(not page or len(data) == page_size, f"{path}, line {number}: the page has "
                f"{len(data)} bytes, but --page-size is {page_size}")
        content.update(enumerate(data, int(found[1]) * page_size if page else int(found[1], 16)))
    require(content, f"{path} has no line such as `page 3: 7f 83 ...` or `0x1000: 00002007 ...`")
    root = ROOT_LINE.search(text)
    return Dump(content, int(root[1]) if root else None)


@functools.cache
def of_kernel() -> tuple[int, bytes]:
    """CR3 and all of memory, at a swap-in of the program `faults`."""
    with memory_file() as file:
        said = session.transcript(
            RunOptions(command=["faults"], mem=RUN_MEMORY, timeout=RUN_SECONDS),
            ["vm break swap", "continue", "monitor info registers",
             f'monitor pmemsave 0 {RUN_MEMORY} "{path_of(file)}"'])
        memory = file.read()
    found = re.search(r"CR3=([0-9a-f]+)", said)
    if not found or len(memory) != RUN_MEMORY:
        raise PagelabError(f"could not read the kernel's page tables; gdb said:\n{said}", FAILED)
    return int(found[1], 16), memory
