"""The disk image: a sparse file laid out as docs/host-link.md says.

    | MBR, GRUB | partition 1: ext2 | partition 2: swap |
    0           1 MiB

Swap comes last and holds nothing between runs, so a kept disk gets a new one each time.
"""

import contextlib
import fcntl
import os
import struct
import tempfile
from pathlib import Path
from typing import IO, Iterator

from ..base.errors import PagelabError, note
from ..base.host import MIB, memory_file, path_of, run_tool
from . import ext2
from .tree import BLOCK_SIZE, Tree

SECTOR_SIZE = 512
BOOT_CODE_SIZE = 440  # the rest of sector 0 is the disk's identifier and partition table
FIRST_PARTITION = struct.Struct("<450xB3xII")  # type, first sector, sectors
FILE_SYSTEM_START = MIB
LABEL_OFFSET = FILE_SYSTEM_START + 1024 + 120  # s_volume_name in the superblock
STATE_OFFSET, STATE_CLEAN = FILE_SYSTEM_START + 1024 + 58, b"\1\0"  # s_state
SWAP_LABEL = "pagelab-swap"
FREE_SPACE = 256 * MIB
KEPT_FREE_SPACE = 1024 * MIB  # a kept disk must have room for later runs too


class Image:
    """An open image. `path` names it for other programs, and `file_system` is partition 1."""

    def __init__(self, file: IO[bytes]) -> None:
        self.descriptor = file.fileno()
        self.path = path_of(file)
        self.file_system = ext2.FileSystem(self.path, FILE_SYSTEM_START)
        self.swap_start = 0  # in bytes; also the end of the file system

    def read(self, offset: int, size: int) -> bytes:
        return os.pread(self.descriptor, size, offset)

    def write(self, offset: int, content: bytes) -> None:
        os.pwrite(self.descriptor, content, offset)

    def create(self, tree: Tree, free: int, swap: int, grub: Path) -> None:
        size = -(-ext2.size_for(tree, free) // MIB) * MIB
        self.swap_start = FILE_SYSTEM_START + size
        self.lay_out(swap, grub)
        self.file_system.create(size, len(tree.entries))
        self.file_system.install(tree, existing={})

    def refresh(self, name: str, tree: Tree, swap: int, grub: Path) -> None:
        """Readies a kept disk for another run. Files that are not in the tree stay as they are."""
        self.swap_start = self.recognize(name)
        if self.read(STATE_OFFSET, 2) != STATE_CLEAN:
            note(f"{name} was not shut down cleanly; repairing it with e2fsck")
            self.file_system.repair()
        self.file_system.install(tree, self.file_system.existing(tree))
        self.lay_out(swap, grub)

    def recognize(self, name: str) -> int:
        """Refuses any file but an image in our format. Returns where its file system ends."""
        label = self.read(LABEL_OFFSET, 16).rstrip(b"\0").decode(errors="replace")
        if not label.startswith("pagelab-"):
            raise PagelabError(f"{name} exists and is not a pagelab disk; it was left untouched")
        if label != ext2.LABEL:
            raise PagelabError(f"{name} has the format {label!r}, and this pagelab reads "
                               f"{ext2.LABEL!r}; it was left untouched")
        kind, first, sectors = FIRST_PARTITION.unpack(self.read(0, FIRST_PARTITION.size))
        blocks, = struct.unpack("<I", self.read(FILE_SYSTEM_START + 1024 + 4, 4))
        end: int = (first + sectors) * SECTOR_SIZE
        if (kind != 0x83 or first * SECTOR_SIZE != FILE_SYSTEM_START
                or not FILE_SYSTEM_START + blocks * BLOCK_SIZE <= end
                <= os.fstat(self.descriptor).st_size):
            raise PagelabError(f"{name} is cut short or has a damaged partition table; "
                               "it was left untouched")
        return end

    def lay_out(self, swap: int, grub: Path) -> None:
        """Writes everything but the file system."""
        swap -= swap % BLOCK_SIZE
        os.ftruncate(self.descriptor, self.swap_start)
        os.ftruncate(self.descriptor, self.swap_start + swap)
        loader = grub.read_bytes()
        table = partition_table(self.swap_start, swap)
        self.write(0, loader[:BOOT_CODE_SIZE] + table + loader[SECTOR_SIZE:])
        if swap:
            self.write(self.swap_start, swap_header(swap))


def partition_table(swap_start: int, swap: int) -> bytes:
    """Sector 0 after the boot code. sfdisk syncs its disk, which is free for a file in memory."""
    script = (f"label: dos\nstart={FILE_SYSTEM_START // SECTOR_SIZE}, type=83, bootable, "
              f"size={(swap_start - FILE_SYSTEM_START) // SECTOR_SIZE}\n")
    if swap:
        script += f"start={swap_start // SECTOR_SIZE}, size={swap // SECTOR_SIZE}, type=82\n"
    with memory_file() as disk:
        disk.truncate(swap_start + swap + MIB)  # sfdisk starts nothing in a disk's last MiB
        run_tool("sfdisk", "--quiet", "--no-reread", "--no-tell-kernel", path_of(disk),
                 stdin=script)
        return disk.read(SECTOR_SIZE)[BOOT_CODE_SIZE:]


def swap_header(size: int) -> bytes:
    with memory_file() as partition:
        partition.truncate(size)
        run_tool("mkswap", "--pagesize", str(BLOCK_SIZE), "--label", SWAP_LABEL, path_of(partition))
        return partition.read(BLOCK_SIZE)


@contextlib.contextmanager
def prepared(tree: Tree, swap: int, grub: Path, kept: str | None) -> Iterator[Image]:
    """A bootable image that holds the tree: the file `kept`, or else one without a name."""
    with open_kept(kept) if kept is not None else tempfile.TemporaryFile() as file:
        image = Image(file)
        if kept is None:
            image.create(tree, FREE_SPACE, swap, grub)
        elif image.read(0, 1):
            image.refresh(kept, tree, swap, grub)
        else:
            try:
                image.create(tree, KEPT_FREE_SPACE, swap, grub)
            except BaseException:
                file.truncate(0)  # half an image would be refused next time
                raise
        yield image


def kept_has(kept: str | None, path: str) -> bool:
    """Whether a kept disk exists, and has a file at a path."""
    if kept is None or not os.path.isfile(kept):
        return False
    with open(kept, "rb") as file:
        try:
            return "Type: regular" in Image(file).file_system.follow(path)[1]
        except PagelabError:
            return False


def open_kept(name: str) -> IO[bytes]:
    if os.path.exists(name) and not os.path.isfile(name):
        raise PagelabError(f"{name} is not a regular file, so it cannot be the disk")
    file = open(os.open(name, os.O_RDWR | os.O_CREAT, 0o666), "r+b")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise PagelabError(f"{name} is in use by another run") from None
    return file
