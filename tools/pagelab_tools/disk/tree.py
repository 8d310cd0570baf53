"""The files that a run puts into the guest, gathered before any is copied."""

import os
import posixpath
import stat
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import PagelabError

BLOCK_SIZE = 4096
MAX_LINKS = 40
MAX_NAME = 255


@dataclass(frozen=True)
class Folder:
    mode: int = 0o755
    modified: float | None = None  # as st_mtime; None is now


@dataclass(frozen=True)
class Link:
    target: str
    modified: float | None = None


@dataclass(frozen=True)
class File:
    source: Path | bytes  # a host file, or the content itself
    size: int
    modified: float | None = None


Entry = Folder | Link | File


def host_path(entry: Entry | None) -> Path | None:
    """None unless the entry is a copy of a file on the host."""
    return entry.source if isinstance(entry, File) and isinstance(entry.source, Path) else None


class Tree:
    """Entries by absolute guest path, each after its folder. A later file replaces an earlier.

    As on Debian, /bin, /sbin and /lib are links into /usr, so both spellings of a path work.
    """

    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        self.put("/tmp", Folder(0o1777))
        for folder in ("/boot", "/dev", "/proc", "/sys"):
            self.put(folder, Folder())
        for name in ("bin", "sbin", "lib"):
            self.put(f"/usr/{name}", Folder())
            self.put(f"/{name}", Link(f"usr/{name}"))

    def resolve(self, path: str) -> str:
        """The absolute form of a path, with no links, dots or doubled slashes."""
        resolved, pending, links = "/", path.split("/"), 0
        while pending:
            step = posixpath.normpath(posixpath.join(resolved, pending.pop(0)))
            entry = self.entries.get(step)
            if not isinstance(entry, Link):
                resolved = step
                continue
            links += 1
            if links > MAX_LINKS:
                raise PagelabError(f"{path}: too many levels of symbolic links in the guest")
            pending = entry.target.split("/") + pending
            if entry.target.startswith("/"):
                resolved = "/"
        return resolved

    def find(self, path: str) -> Entry | None:
        """What a path leads to."""
        path = self.resolve(path)
        return Folder() if path == "/" else self.entries.get(path)

    def put(self, path: str, entry: Entry) -> None:
        """Adds an entry and the folders above it. Folders merge."""
        if isinstance(self.find(path), Folder):
            if isinstance(entry, File):
                raise PagelabError(f"cannot put a file at {path}: it is a folder in the guest")
            return
        folder, name = posixpath.split(posixpath.normpath(posixpath.join("/", path)))
        if len(os.fsencode(name)) > MAX_NAME:
            raise PagelabError(f"{path}: a name has at most {MAX_NAME} bytes")
        folder = self.resolve(folder)
        if isinstance(self.find(folder), File):
            raise PagelabError(f"cannot create {path}: {folder} is a file in the guest")
        self.put(folder, Folder())
        self.entries[posixpath.join(folder, name)] = entry

    def put_bytes(self, path: str, content: bytes) -> None:
        self.put(path, File(content, len(content)))

    def put_copy(self, path: str, source: Path) -> None:
        """Adds a host file or folder. Links inside a folder stay links."""
        status = source.stat()
        if stat.S_ISDIR(status.st_mode):
            self.put(path, Folder(stat.S_IMODE(status.st_mode), status.st_mtime))
            for child in sorted(source.iterdir()):
                if child.is_symlink():
                    self.put(posixpath.join(path, child.name),
                             Link(os.readlink(child), child.lstat().st_mtime))
                else:
                    self.put_copy(posixpath.join(path, child.name), child)
        elif not stat.S_ISREG(status.st_mode):
            raise PagelabError(f"cannot add {source}: it is neither a file nor a folder")
        elif not os.access(source, os.R_OK):
            raise PagelabError(f"cannot add {source}: permission denied")
        else:
            self.put(path, File(source.absolute(), status.st_size, status.st_mtime))

    def put_option(self, text: str) -> None:
        """Carries out one --add HOST[:GUEST]. As with cp, a file sent to a folder goes inside."""
        host, guest = split_add(text)
        source = Path(host)
        if not host or not source.exists():
            raise PagelabError(f"cannot add '{host}': no such file or folder")
        name = os.path.basename(os.path.abspath(host))
        if not guest:
            guest = f"/bin/{name}"
        elif not source.is_dir() and (guest.endswith("/") or isinstance(self.find(guest), Folder)):
            guest = posixpath.join(guest, name)
        self.put_copy(guest, source)

    def disk_usage(self) -> int:
        """An upper bound on the bytes that the entries take, indirect blocks included."""
        content = sum(entry.size for entry in self.entries.values() if isinstance(entry, File))
        return content + content // 512 + 2 * BLOCK_SIZE * len(self.entries)


def split_add(text: str) -> tuple[str, str]:
    """Splits HOST[:GUEST] after the longest HOST that exists, since names may hold colons."""
    cuts = [index for index, character in enumerate(text + ":") if character == ":"]
    cut = next((cut for cut in reversed(cuts) if os.path.exists(text[:cut])), cuts[0])
    return text[:cut], text[cut + 1:]
