"""The user's own program, named by its path on the host: a C file to compile, or one to copy in."""

import functools
import hashlib
import os
import shlex
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from ..base.errors import FAILED, PagelabError
from ..base.host import SOURCE_ROOT, locked
from ..disk.libraries import elf_header, is_i386
from . import build

# Not the path that was typed: there, a kept disk would supply this run's copy to the next run.
GUEST_FOLDER = "/boot/own"
SYSTEM_FOLDERS = ("/bin", "/sbin", "/usr/bin", "/usr/sbin")  # these always mean the guest's
NOT_EXECUTABLE, NOT_FOUND = 126, 127
# Not optimised, so that every access in the source is made, and gdb steps line by line.
FLAGS = ("-g", "-O0", "-Wall", "-static", "-fno-pie", "-no-pie")
HEADERS = ("-iquote", str(SOURCE_ROOT))  # for user/lib/segment.h

compiling = threading.Lock()


def is_path(word: str) -> bool:
    """Whether a command's first word may name a file on the host."""
    return ("/" in word or word.endswith(".c")) and os.path.dirname(word) not in SYSTEM_FOLDERS


def as_argument(path: str) -> str:
    return f"./{path}" if path.startswith(("-", "@")) else path


@functools.cache
def compiled(source: str, real_path: str, _content: bytes) -> Path:
    """The runs of one command share a program. The next compiles anew, in case a header changed."""
    folder = build.build_folder() / "own" / hashlib.md5(os.fsencode(real_path)).hexdigest()[:12]
    compiler = build.guest_compiler()
    with locked(folder), tempfile.TemporaryDirectory(dir=folder) as scratch:
        done = subprocess.run([*compiler, *FLAGS, *HEADERS, as_argument(source), "-lm", "-o",
                               f"{scratch}/program"],
                              stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
        if done.returncode != 0:
            raise PagelabError(f"{source} does not compile:\n{done.stderr.rstrip()}", FAILED)
        sys.stderr.write(done.stderr)
        return Path(scratch, "program").replace(folder / "program")


def check_machine(word: str, program: Path) -> None:
    header = elf_header(program)
    if not header or is_i386(program):
        return
    kind = "a 64-bit program" if header[4] == 2 else "a program for another processor"
    name = as_argument(os.path.normpath(word))
    command = shlex.join([*build.guest_compiler(), "-g", "-static", f"{name}.c", "-lm", "-o", name])
    raise PagelabError(
        f"{word} is {kind}, and the guest runs 32-bit x86. Build it with\n    {command}\n"
        f"or have that done: pagelab run -- {shlex.quote(name + '.c')}", NOT_EXECUTABLE)


def prepare(word: str) -> tuple[Path, str] | None:
    """The host file to run, and its place in the guest. None if the host has no such program."""
    path = Path(word)
    if word.endswith(".c"):
        if not path.is_file():
            raise PagelabError(f"{word}: no such file", NOT_FOUND)
        with compiling:
            program = compiled(word, os.path.realpath(word), path.read_bytes())
        return program, f"{GUEST_FOLDER}/{path.stem}"
    if not path.is_file():
        return None
    check_machine(word, path)
    return path, f"{GUEST_FOLDER}/{path.name}"
