"""Makes, fills, reads and checks the guest's file system with e2fsprogs, which need no root."""

import contextlib
import errno
import os
import posixpath
import re
import shutil
import stat
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

from ..base.errors import FAILED, PagelabError
from ..base.host import memory_file, path_of, run_tool
from .tree import BLOCK_SIZE, MAX_LINKS, Entry, File, Folder, Link, Tree

LABEL = "pagelab-1"  # the version of the image format
INODE_SIZE = 128
SPARE_INODES = 16384
LAST_TIME = 2**31 - 1  # an inode of this size has whole seconds, up to the year 2038

Listing = dict[str, int]  # the mode of each name in a folder


def quote(text: str) -> str:
    """One word for debugfs."""
    return '"' + text.replace('"', '""') + '"'


def size_for(tree: Tree, free: int) -> int:
    """The size of a file system that holds a tree and has `free` bytes left."""
    needed = tree.disk_usage() + free + INODE_SIZE * (len(tree.entries) + SPARE_INODES)
    return needed + needed // 100


@dataclass(frozen=True)
class FileSystem:
    image: str
    offset: int

    @property
    def device(self) -> str:
        """Its name for debugfs, e2fsck and dumpe2fs."""
        return f"{self.image}?offset={self.offset}"

    def create(self, size: int, files: int) -> None:
        # The image is one big hole, so nothing in it needs zeroing.
        run_tool("mke2fs", "-q", "-F", "-t", "ext2", "-b", str(BLOCK_SIZE), "-I", str(INODE_SIZE),
                 "-N", str(files + SPARE_INODES), "-m", "0", "-L", LABEL,
                 "-O", "none,filetype,sparse_super,large_file",
                 "-E", f"offset={self.offset},root_owner=0:0,nodiscard,lazy_itable_init=1",
                 self.image, str(size // BLOCK_SIZE))

    def debugfs(self, *commands: str, write: bool = False) -> tuple[str, str]:
        """Runs commands, and returns their output and complaints: the status tells nothing."""
        options = ["-w", self.device] if write else [self.device]
        if any("\n" in command or "\r" in command for command in commands):
            # A script cannot hold a name with a line break, but an argument can.
            runs = [run_tool("debugfs", "-R", command, *options) for command in commands]
        else:
            runs = [run_tool("debugfs", "-f", "-", *options, stdin="\n".join([*commands, ""]))]
        complaints = "".join(done.stderr.partition("\n")[2] for done in runs)  # less the banner
        return "".join(done.stdout for done in runs), complaints.strip()

    def problems(self) -> str:
        """What e2fsck finds wrong; empty if nothing."""
        done = run_tool("e2fsck", "-fn", self.device, check=False)
        # Wrong totals in the superblock are reported, but leave the status at 0.
        return done.stdout + done.stderr if done.returncode or "? no" in done.stdout else ""

    def repair(self) -> None:
        done = run_tool("e2fsck", "-fy", self.device, check=False)
        if done.returncode >= 4:
            raise PagelabError(f"e2fsck cannot repair the disk: {done.stderr.strip()}", FAILED)

    def free_bytes(self) -> int:
        header, _ = self.debugfs("stats -h")
        return int(re.findall(r"^Free blocks: *(\d+)", header, re.MULTILINE)[0]) * BLOCK_SIZE

    def list_folder(self, path: str) -> Listing:
        """Empty if there is no such folder."""
        output, _ = self.debugfs(f"ls -p {quote(path + '/.')}")
        rows = re.findall(r"^/[1-9]\d*/([0-7]+)/\d+/\d+/([^/]+)/\d*/$", output, re.MULTILINE)
        return {name: int(mode, 8) for mode, name in rows}

    def existing(self, tree: Tree) -> dict[str, int]:
        """The modes of those paths of a tree that are here already."""
        listings = {"/": self.list_folder("")}
        modes = {}
        for path, entry in tree.entries.items():
            folder, name = posixpath.split(path)
            if name in listings.get(folder, {}):
                modes[path] = listings[folder][name]
                if isinstance(entry, Folder):
                    listings[path] = self.list_folder(path)
        return modes

    def install(self, tree: Tree, existing: dict[str, int]) -> None:
        """Copies a tree in, straight from the host's files, over what `existing` says is here."""
        commands, dating = [], []
        with contextlib.ExitStack() as sources:
            for path, entry in tree.entries.items():
                if path in existing:
                    if not must_replace(path, entry, existing[path]):
                        continue
                    commands.append(f"rm {quote(path)}")
                commands += creation_commands(path, entry, sources)
                if entry.modified is not None:
                    seconds = min(max(int(entry.modified), 0), LAST_TIME)
                    dating.append(f"sif {quote(path)} mtime @{seconds}")
            _, complaints = self.debugfs(*commands, *dating, write=True)
        if "Could not allocate" in complaints:
            raise PagelabError("the disk is too full for the files to be added")
        if complaints:
            raise PagelabError(f"cannot copy files into the image: {complaints}", FAILED)

    def follow(self, path: str) -> tuple[str, str]:
        """Follows links. Returns the path reached, and what debugfs says of its inode."""
        for _ in range(MAX_LINKS):
            description, complaints = self.debugfs(f"stat {quote(path)}")
            if complaints:
                raise PagelabError(f"cannot get {path}: no such file in the guest")
            if "Type: symlink" not in description:
                return path, description
            short = re.search(r'^Fast link dest: "(.*)"$', description, re.MULTILINE | re.DOTALL)
            target = short[1] if short else os.fsdecode(self.read(path))
            path = posixpath.join(posixpath.dirname(path), target)
        raise PagelabError(f"cannot get {path}: too many levels of symbolic links")

    def read(self, path: str) -> bytes:
        with memory_file() as copy:
            self.dump(path, path_of(copy))
            return copy.read()

    def dump(self, path: str, destination: str) -> None:
        _, complaints = self.debugfs(f"dump {quote(path)} {quote(destination)}")
        if complaints:
            raise PagelabError(f"cannot get {path}: {complaints}", FAILED)

    def extract(self, path: str, destination: str) -> None:
        """Copies a file out. If it cannot be read, the destination is left as it was."""
        path, description = self.follow(posixpath.join("/", path))
        if "Type: regular" not in description:
            raise PagelabError(f"cannot get {path}: it is not a regular file")
        with tempfile.TemporaryFile() as copy:
            self.dump(path, path_of(copy))
            with open(destination, "wb") as output:
                shutil.copyfileobj(copy, output)


def must_replace(path: str, entry: Entry, mode: int) -> bool:
    """Whether an entry displaces the file that is at its path. Folders are never displaced."""
    if isinstance(entry, Folder):
        if stat.S_ISREG(mode):
            raise PagelabError(f"cannot create the folder {path}: the disk has a file there")
        return False
    if stat.S_ISDIR(mode):
        raise PagelabError(f"cannot create {path}: the disk has a folder there")
    return True


def stored_blocks(path: Path) -> Iterator[range]:
    """The runs of a host file's blocks that are not holes."""
    with open(path, "rb", buffering=0) as file:
        end = 0
        while True:
            try:
                start = file.seek(end, os.SEEK_DATA)
            except OSError as error:
                if error.errno in (errno.ENXIO, errno.EINVAL):  # no more; or a file as in /proc
                    return
                raise
            end = file.seek(start, os.SEEK_HOLE)
            yield range(start // BLOCK_SIZE, -(-end // BLOCK_SIZE))


def creation_commands(path: str, entry: Entry, sources: contextlib.ExitStack) -> list[str]:
    if isinstance(entry, Link):
        return [f"symlink {quote(path)} {quote(entry.target)}"]
    if isinstance(entry, File):
        source, mode = entry.source, []
        if isinstance(source, bytes):
            source = Path(path_of(sources.enter_context(memory_file(source))))
            mode = [f"sif {quote(path)} mode 0100644"]
        # `write` makes a hole of each block of zeros, and a hole is read without the disk.
        return [f"write {quote(str(source))} {quote(path)}", *mode,
                *(f"fallocate {quote(path)} {run[0]} {run[-1]}" for run in stored_blocks(source))]
    return [f"mkdir {quote(path)}", f"sif {quote(path)} mode 0{stat.S_IFDIR | entry.mode:o}"]
