"""Copies what was handed in to a scratch folder, and opens the zip and tar files in it.

Only plain files are ever written, under names that cannot lead out of the folder. What is not
copied (a link, a large file) leaves a file in its place, with LEFT_OUT after its name and
the reason inside, so that nobody is told that it was not handed in.
"""

import bz2
import contextlib
import functools
import gzip
import itertools
import lzma
import os
import re
import stat
import tarfile
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import IO, Any, Callable, Iterator, NamedTuple, Sequence

from ...base.errors import PagelabError

MIB = 1 << 20
FILE_SIZE_MAX = MIB  # of anything but an archive
HAND_IN_SIZE_MAX, HAND_IN_FILES_MAX = 256 * MIB, 20_000
CLASS_SIZE_MAX, CLASS_FILES_MAX = 4096 * MIB, 500_000
DEPTH_MAX = 4  # of archives in archives
NAME_MAX, FOLDERS_MAX = 200, 12  # bytes in a name, and folders above it: a path stays legal

LEFT_OUT = ".left-out"
# A browser or Canvas may number a copy in the middle, as in lab.tar (1).gz.
ARCHIVE = re.compile(r"(?i)\.(zip|tar|tgz|tbz2?|txz|7z|rar|tar[^./]*\.(gz|bz2|xz|zst))$")
LITTER = re.compile(r"__MACOSX|\._.*|\.DS_Store|Thumbs\.db|\.git|build|__pycache__|node_modules")
DECOMPRESSORS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
DAMAGE = (zipfile.BadZipFile, tarfile.TarError, gzip.BadGzipFile, lzma.LZMAError, zlib.error,
          EOFError, ValueError, NotImplementedError)
ZIP_ENCRYPTED, ZIP_UTF8 = 0x1, 0x800


class Unopened(Exception):
    """The text completes a sentence about an archive."""


class Member(NamedTuple):
    name: str
    size: int
    open: Callable[[], IO[bytes] | None] | None  # None for a link or a device


def file_member(name: str, path: Path) -> Member:
    return Member(name, path.stat().st_size, lambda: open(path, "rb"))


def folder_members(folder: Path) -> Iterator[Member]:
    def refuse(error: OSError) -> None:
        raise error  # our problem, so it must not cost the student marks

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not LITTER.fullmatch(name))
        for path in sorted(Path(parent, name) for name in names):
            name = str(path.relative_to(folder))
            if path.is_file() and path.resolve().is_relative_to(folder.resolve()):
                yield file_member(name, path)
            else:
                yield Member(name, 0, None)


def zip_members(archive: zipfile.ZipFile) -> Iterator[Member]:
    for info in archive.infolist():
        if info.flag_bits & ZIP_ENCRYPTED:
            raise Unopened("it needs a password")
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unopened("it is compressed in an unusual way")  # whose output has no bound
        name = info.filename
        if not info.flag_bits & ZIP_UTF8:  # many programs write UTF-8 and do not say so
            with contextlib.suppress(UnicodeError):
                name = name.encode("cp437").decode()
        if not name.endswith(("/", "\\")):
            is_link = stat.S_ISLNK(info.external_attr >> 16)
            yield Member(name, info.file_size,
                         None if is_link else functools.partial(archive.open, info))


def safe_parts(name: str) -> list[str]:
    parts = [os.fsdecode(os.fsencode(part.replace("\0", ""))[-NAME_MAX:])
             for part in re.split(r"[/\\]", name)]
    parts = [part for part in parts if part.strip(".")]
    return parts[:-1][:FOLDERS_MAX] + parts[-1:]


def free_path(folder: Path, parts: Sequence[str]) -> Path:
    """An archive may use a name twice, and the second must not hide the first."""
    for again in itertools.count():
        path = folder.joinpath(*parts[:-1], f"again-{again}" if again else "", parts[-1])
        if any(parent.is_file() for parent in path.parents):
            parts = [f"again-{again}", *parts]
        elif not path.exists():
            break
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


class Unpacker:
    """Keeps all that it writes within a size and a number of files."""

    def __init__(self, size: int, files: int, depth: int) -> None:
        self.too_much = f"it unpacks to more than {size // MIB:,} MiB or {files:,} files"
        self.size, self.files, self.depth = size, files, depth

    def spend(self, size: int, files: int = 0) -> None:
        self.size -= size
        self.files -= files
        if self.size < 0 or self.files < 0:
            raise Unopened(self.too_much)

    def copy(self, source: IO[bytes], target: IO[bytes]) -> None:
        while chunk := source.read(MIB):
            self.spend(len(chunk))
            target.write(chunk)

    def members(self, archive: Path) -> Iterator[Member]:
        with contextlib.ExitStack() as stack:
            file = stack.enter_context(open(archive, "rb"))
            start = file.peek()
            if start.startswith(b"PK"):
                yield from zip_members(stack.enter_context(zipfile.ZipFile(file)))
                return
            # Decompressing first bounds even the headers, which tarfile reads into memory.
            tar = stack.enter_context(tempfile.TemporaryFile())
            decompress = next((opener for magic, opener in DECOMPRESSORS.items()
                               if start.startswith(magic)), None)
            self.copy(stack.enter_context(decompress(archive)) if decompress else file, tar)
            tar.seek(0)
            opened = stack.enter_context(tarfile.open(fileobj=tar, mode="r:"))
            for info in opened:
                if not info.isdir():
                    yield Member(info.name, info.size, functools.partial(opened.extractfile, info)
                                 if info.isfile() else None)

    def unpack(self, archive: Path, folder: Path, depth: int = 1) -> None:
        try:
            for member in self.members(archive):
                self.take(member, folder, depth)
        except (*DAMAGE, OSError) as error:
            if isinstance(error, OSError) and error.errno:
                raise  # a full disk is not the archive's fault
            raise Unopened("it is damaged, or is neither a zip nor a tar file") from None

    def take(self, member: Member, folder: Path, depth: int = 0) -> None:
        parts = safe_parts(member.name)
        if not parts or any(map(LITTER.fullmatch, parts)):
            return
        self.spend(0, files=1)
        limit = HAND_IN_SIZE_MAX if ARCHIVE.search(parts[-1]) else FILE_SIZE_MAX
        if member.size > limit or not member.open or not (source := member.open()):
            free_path(folder, [*parts[:-1], parts[-1] + LEFT_OUT]).write_text(
                f"it is larger than {limit // MIB} MiB" if member.size else "it is only a link")
            return
        path = free_path(folder, parts)
        with source, open(path, "wb") as target:
            self.copy(source, target)
        if ARCHIVE.search(path.name) and self.depth:
            self.replace_by_contents(path, depth + 1)

    def replace_by_contents(self, path: Path, depth: int) -> None:
        """The archive becomes a folder of the same name."""
        with tempfile.TemporaryDirectory(dir=path.parent) as aside:
            archive = path.rename(Path(aside, path.name))
            try:
                if depth > self.depth:
                    raise Unopened(f"it is inside {self.depth} other archives")
                self.unpack(archive, path, depth)
            except Unopened as problem:
                free_path(path.parent, [path.name + LEFT_OUT]).write_text(str(problem))
                if self.size < 0 or self.files < 0:
                    raise


@contextlib.contextmanager
def opened(uploads: Sequence[tuple[Path, str]]) -> Iterator[Path]:
    """A scratch folder with each file or folder of one student's under the name beside it."""
    unpacker = Unpacker(HAND_IN_SIZE_MAX, HAND_IN_FILES_MAX, DEPTH_MAX)
    with tempfile.TemporaryDirectory(prefix="pagelab-work-") as scratch:
        for path, name in uploads:
            members = folder_members(path) if path.is_dir() else [file_member("", path)]
            try:
                for member in members:
                    unpacker.take(member._replace(name=f"{name}/{member.name}"), Path(scratch))
            except Unopened as problem:
                raise PagelabError(f"no mark: {name or path} was not opened: {problem}") from None
        yield Path(scratch)


@contextlib.contextmanager
def opened_class(path: Path) -> Iterator[Path]:
    """A folder of a whole class's uploads. The archives among them stay closed."""
    if path.is_dir():
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="pagelab-class-") as scratch:
        try:
            Unpacker(CLASS_SIZE_MAX, CLASS_FILES_MAX, depth=0).unpack(path, Path(scratch))
        except Unopened as problem:
            raise PagelabError(f"{path} cannot be opened: {problem}") from None
        yield Path(scratch)
