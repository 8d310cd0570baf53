"""What a page needs in order to compile: tcc, headers, the simulator, and a kernel to link into.

The page cannot make a file on its disk, so each that it will write is made here, at its largest.
"""

import contextlib
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable, Iterator, Sequence

from ...base.errors import FAILED, PagelabError
from ...base.host import run_tool
from ...disk import packages
from ...disk.libraries import GUEST_FOLDER, add_libraries
from ...disk.tree import Link, Tree
from ...machine import build
from ..web import licences

SOURCES = "/src"
OWN_KERNEL = "/boot/kernel-own"
SIMULATOR = "/usr/lib/pagelab"
RUNTIME = "/usr/lib/i386-linux-gnu/tcc/libtcc1.a"  # tcc's own library, for 64-bit arithmetic
PRELUDE = "/usr/include/pagelab-prelude.h"
PAGE_STRING = "/tmp/string"
SOURCE_ROOM, KERNEL_ROOM = 256 << 10, 1536 << 10
PATIENCE = 60  # seconds, for any one boot

C_HEADERS = """assert.h ctype.h err.h errno.h fcntl.h inttypes.h limits.h malloc.h math.h sched.h
    setjmp.h signal.h stdint.h stdio.h stdlib.h string.h time.h unistd.h sys/mman.h sys/resource.h
    sys/shm.h sys/stat.h sys/syscall.h sys/time.h sys/types.h sys/wait.h""".split()
# What a header includes depends on these: the first holds for kernel code, the second for programs.
FEATURE_MACROS = ("_DEFAULT_SOURCE", "_GNU_SOURCE")
C_START_FILES = ("crt1.o", "crti.o", "crtn.o", "libc_nonshared.a")
# What -lc and -lm find, as on Debian.
LINKER_SCRIPTS = {"libc.so": f"GROUP({GUEST_FOLDER}/libc.so.6 {GUEST_FOLDER}/libc_nonshared.a)\n",
                  "libm.so": f"GROUP({GUEST_FOLDER}/libm.so.6)\n"}

# For the page's scripts, as "data/toolchain.js".
DESCRIPTION = {"sources": SOURCES, "ownKernel": OWN_KERNEL, "simulator": SIMULATOR,
               "runtime": RUNTIME, "prelude": PRELUDE, "pageString": PAGE_STRING,
               "patience": PATIENCE}


class NoCompiler(PagelabError):
    """The distribution's tcc for i386 could not be had."""


@dataclass(frozen=True)
class Parts:
    """A scratch folder in which tools/make/editor.mk builds."""

    folder: Path
    flavor: str

    def name_of(self, path: Path) -> str:
        """As make knows it, with none of the spaces that the real path may have."""
        return f"{build.BUILD}/{path.relative_to(self.folder.parent)}"

    def make(self, targets: Iterable[str], policies: Iterable[str], **lists: Iterable[str]) -> None:
        """Also builds the simulator, with these policies. `lists` are the makefile's."""
        targets = [*targets, "sim/simulate", *(f"sim/{name}.so" for name in policies)]
        build.make("--file=Makefile", "--file=tools/make/editor.mk",
                   f"PARTS={self.name_of(self.folder)}",
                   *(f"{name}={' '.join(sources)}" for name, sources in lists.items()),
                   *(self.name_of(self.folder / target) for target in targets), flavor=self.flavor)


@contextlib.contextmanager
def scratch_parts(flavor: str) -> Iterator[Parts]:
    build.build_folder().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="editor-", dir=build.build_folder()) as folder:
        yield Parts(Path(folder), flavor)


def fetch_tcc() -> Path:
    """The unpacked package. It runs on the host's i386 C library, as the simulator does."""
    try:
        return packages.fetch("tcc", follow="tcc")[0]
    except PagelabError as error:
        raise NoCompiler(f"the page's compiler is tcc for i386, and {error}", FAILED) from None


def plain_path(text: str) -> Path:
    return Path(os.path.normpath(text))


def c_headers(compiler: Sequence[str], macro: str) -> dict[str, Path]:
    """C_HEADERS and all that they include, by name, less gcc's own: tcc has its own of those."""
    text = "".join(f"#include <{name}>\n" for name in C_HEADERS)
    # On Debian 13, asm/ holds links to another folder, which gcc would name in their place.
    done = run_tool(*compiler, f"-D{macro}", "-fno-canonical-system-headers", "-M", "-v", "-xc",
                    "-", stdin=text)
    searched = re.findall(r"^ (/\S+)$", done.stderr, re.MULTILINE)
    folders = sorted(map(plain_path, searched), key=lambda folder: -len(folder.parts))
    own = plain_path(run_tool(*compiler, "-print-file-name=include").stdout.strip())
    headers = {}
    for path in map(plain_path, re.findall(r"/\S+", done.stdout)):
        folder = next(folder for folder in folders if folder in path.parents)
        if folder != own:
            headers[str(path.relative_to(folder))] = path
    return headers


def put_compiler(tree: Tree) -> None:
    compiler = build.guest_compiler()
    tree.put_copy("/usr/bin/tcc", fetch_tcc() / "usr/bin/tcc")
    tree.put_copy("/usr/lib", fetch_tcc() / "usr/lib")
    tree.put_copy(PRELUDE, Path(__file__).with_name("prelude.h"))
    headers = {name: path for macro in FEATURE_MACROS
               for name, path in c_headers(compiler, macro).items()}
    for name, path in headers.items():
        tree.put_copy(f"/usr/include/{name}", path)
    for name in C_START_FILES:
        found = run_tool(*compiler, f"-print-file-name={name}").stdout.strip()
        tree.put_copy(f"{GUEST_FOLDER}/{name}", Path(found))
        tree.put(f"{GUEST_FOLDER}/i386-linux-gnu/{name}", Link(f"../{name}"))
    for name, script in LINKER_SCRIPTS.items():
        tree.put_bytes(f"{GUEST_FOLDER}/{name}", script.encode())


def reserve(tree: Tree, parts: Parts, path: str, size: int) -> None:
    """Makes a file that the page can write, and that can be run."""
    filler = parts.folder / f"filler-{size}"
    filler.write_bytes(b"\n" * size)  # zeros would get no blocks
    filler.chmod(0o755)
    tree.put_copy(path, filler)


def put_all(tree: Tree, parts: Parts, headers: dict[str, str], sources: Iterable[str]) -> None:
    """`headers` are texts by path, and `sources` the paths of the files that the page compiles."""
    put_compiler(tree)
    tree.put_copy(SIMULATOR, parts.folder / "sim")
    add_libraries(tree, ["/usr/bin/tcc", f"{SIMULATOR}/simulate"])
    for path, text in headers.items():
        tree.put_bytes(f"{SOURCES}/{path}", text.encode())
    for path in (PAGE_STRING, *(f"{SOURCES}/{source}" for source in sources)):
        reserve(tree, parts, path, SOURCE_ROOM)
    reserve(tree, parts, OWN_KERNEL, KERNEL_ROOM)


def notices() -> list[licences.Part]:
    version = fetch_tcc().name.partition("_")[2]
    return [licences.Part(
        "The Tiny C Compiler (LGPL-2.1 or later; its library libtcc1 is GPL-2 or later, with an "
        "exception for the programs that it is linked into)",
        "https://bellard.org/tcc; exactly as built, the source of the distribution's package "
        f"tcc {version} (apt-get source tcc)",
        licences.text_of(licences.COMMON_LICENCES / "GPL-2"))]
