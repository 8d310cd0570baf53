"""What the launcher uses of the host: its tools, the cache folder, locks and nameless files."""

import contextlib
import fcntl
import os
import shutil
import subprocess
from pathlib import Path
from typing import IO, Iterator

from .errors import FAILED, PagelabError

SOURCE_ROOT = Path(__file__).resolve().parents[3]
MIB = 1 << 20


def cache_folder() -> Path:
    caches = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    if caches.startswith("~/"):
        raise PagelabError("you have no home folder, so set XDG_CACHE_HOME to the full path of a "
                           "folder in which pagelab can keep its downloads and builds", FAILED)
    return Path(caches).absolute() / "pagelab"


def find_tool(name: str) -> str:
    """The path of a program, looking also in the folders that only root has on its PATH."""
    path = shutil.which(name, path=f"{os.environ.get('PATH', os.defpath)}:/usr/sbin:/sbin")
    if path is None:
        raise PagelabError(f"{name} is not installed; `pagelab doctor` says how to get it", FAILED)
    return path


def run_tool(name: str, *arguments: str, stdin: str = "", cwd: Path | None = None,
             check: bool = True) -> "subprocess.CompletedProcess[str]":
    """Runs a program and captures its output. With `check`, its failure is ours."""
    done = subprocess.run([find_tool(name), *arguments], input=os.fsencode(stdin), cwd=cwd,
                          capture_output=True, env={**os.environ, "LC_ALL": "C"})
    output, errors = os.fsdecode(done.stdout), os.fsdecode(done.stderr)
    if check and done.returncode != 0:
        raise PagelabError(f"{name} failed: {(errors or output).strip()}", FAILED)
    return subprocess.CompletedProcess(done.args, done.returncode, output, errors)


def check_output_path(path: str) -> None:
    """Refuses, before the run, a file that could not be written after it."""
    folder = os.path.dirname(path) or "."
    if os.path.isdir(path):
        raise PagelabError(f"cannot write {path}: it is a folder")
    if not os.path.isdir(folder):
        raise PagelabError(f"cannot write {path}: there is no folder {folder}")
    if not os.access(path if os.path.exists(path) else folder, os.W_OK):
        raise PagelabError(f"cannot write {path}: permission denied")


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Creates a folder, and keeps other runs and threads out of it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = open(folder / ".lock", "a")
    except OSError as error:
        remedy = ("That is pagelab's cache, where it keeps downloads and builds. Set "
                  "XDG_CACHE_HOME to a folder that you can write to."
                  if folder.is_relative_to(cache_folder()) else
                  "If another user built there, remove it, or set PAGELAB_BUILD to another folder.")
        raise PagelabError(f"cannot write in {folder}: {error.strerror}.\n{remedy}",
                           FAILED) from None
    with lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def memory_file(content: bytes = b"") -> IO[bytes]:
    file = open(os.memfd_create("pagelab"), "w+b")
    file.write(content)
    file.flush()
    return file


def path_of(file: IO[bytes]) -> str:
    """A path by which other programs can open a file that we hold open.

    The file needs no name of its own, so nothing is left behind however we die; and the path has
    no character that means something to QEMU or debugfs.
    """
    return f"/proc/{os.getpid()}/fd/{file.fileno()}"
