"""The page's disk: the usual image with a kernel for each policy, less its empty blocks."""

import os
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Callable, Iterator, Sequence

from ...base.errors import PagelabError
from ...base.host import MIB
from ...disk import image
from ...disk.tree import BLOCK_SIZE, Tree
from ...machine import build, contents, own_program
from ...machine.options import RunOptions

SWAP = 64 * MIB
UNUSED = ("/boot/kernel", "/bin/vmbench", "/bin/stopwatch", "/bin/replay",  # they are large
          "/bin/nodes", "/bin/segments")
# The page writes GRUB's script over this, once the visitor has chosen.
BLANK_SCRIPT = b"# The web page fills this in.".ljust(BLOCK_SIZE, b"\n")


@dataclass(frozen=True)
class Disk:
    size: int
    script_offset: int
    command: list[str]  # as the guest knows it
    blocks: bytes  # for each block that is not zeros: its number in 4 bytes, then its content


def kernel_path(index: int) -> str:
    return f"/boot/kernel-{index}"


def check_program(tree: Tree, name: str) -> None:
    paths = [name] if "/" in name else [f"/bin/{name}", f"/usr/bin/{name}"]
    if all(tree.find(tree.resolve(path)) is None for path in paths):
        raise PagelabError(f"{name}: no such program in the guest; --add FILE copies one in")


def with_own_folder(environment: list[str]) -> list[str]:
    """The lecture's program comes first on the PATH, so that its name runs it again."""
    path = dict(text.partition("=")[::2] for text in environment).get("PATH", contents.DEFAULT_PATH)
    return [*environment, f"PATH={own_program.GUEST_FOLDER}:{path}"]


def used_blocks(descriptor: int) -> Iterator[tuple[int, bytes]]:
    for number in range(os.fstat(descriptor).st_size // BLOCK_SIZE):
        block = os.pread(descriptor, BLOCK_SIZE, number * BLOCK_SIZE)
        if block != bytes(BLOCK_SIZE):
            yield number, block


def make(options: RunOptions, kernels: Sequence[Path], put_more: Callable[[Tree], None]) -> Disk:
    guest = build.build_guest(options.chosen_policy())
    tree = contents.gather(replace(options, command=["sh"], env=with_own_folder(options.env)), {},
                           guest, {})
    command = contents.put_own_program(tree, options, guest)
    for path in UNUSED:
        if not command or os.path.basename(path) != os.path.basename(command[0]):
            tree.entries.pop(path, None)
    if command:
        check_program(tree, command[0])
    for index, kernel in enumerate(kernels):
        tree.put_copy(kernel_path(index), kernel)
    put_more(tree)
    tree.put_bytes("/boot/grub/grub.cfg", BLANK_SCRIPT)
    with image.prepared(tree, SWAP, guest.grub, None) as disk:
        blocks = dict(used_blocks(disk.descriptor))
        size = os.fstat(disk.descriptor).st_size
    script = next(number for number, block in blocks.items() if block == BLANK_SCRIPT)
    return Disk(size, script * BLOCK_SIZE, command,
                b"".join(struct.pack("<I", number) + block for number, block in blocks.items()))
