"""The distribution's Linux in QEMU, on a pagelab disk, for benchmarks and tests to compare with.

It boots once and then does one job for each line that it is sent: see linux-init.sh.
"""

import contextlib
import lzma
import os
import platform
import select
import shlex
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Sequence

from pagelab_tools.base.errors import FAILED, PagelabError
from pagelab_tools.base.host import run_tool
from pagelab_tools.disk import packages
from pagelab_tools.machine import qemu
from pagelab_tools.machine.link import Sink

# ext4 is the driver for ext2 too, and asks for crc32c without depending on it.
MODULES = ("ata_piix", "sd_mod", "crc32c_generic", "ext4")
# The last two turn off hardening that pagelab does not pay for either.
COMMAND_LINE = "console=ttyS0 loglevel=0 panic=-1 mitigations=off init_on_alloc=0"
PATIENCE = 180  # seconds, for booting and for tidying up after a job
READY = b"linux is ready"


@dataclass(frozen=True)
class Kernel:
    package: str
    architecture: str
    emulator: str


def kernel_for(system: dict[str, str]) -> Kernel:
    """Debian 12 was the last to have an i386 kernel. The 64-bit ones run i386 programs too."""
    if system["ID"] == "debian" and system.get("VERSION_ID") in ("11", "12"):
        return Kernel("linux-image-686", "i386", qemu.EMULATOR)
    is_ubuntu = "ubuntu" in (system["ID"], *system.get("ID_LIKE", "").split())
    package = "linux-image-virtual" if is_ubuntu else "linux-image-amd64"
    return Kernel(package, "amd64", "qemu-system-x86_64")


class Linux:
    def __init__(self, name: str, process: "subprocess.Popen[bytes]") -> None:
        assert process.stdin is not None and process.stdout is not None
        self.name = name  # its release, and where it is from
        self._input, self._output = process.stdin.fileno(), process.stdout.fileno()
        self._read_until_ready(PATIENCE, len)

    def run(self, words: Sequence[str], seconds: float, console: Sink) -> None:
        """Does a job that should take at most `seconds`. `console` gets what it prints."""
        os.write(self._input, os.fsencode(f"{shlex.join(words)}\n"))
        self._read_until_ready(seconds + PATIENCE, console)

    def _read_until_ready(self, seconds: float, console: Sink) -> None:
        text, deadline = b"", time.monotonic() + seconds
        while READY not in text:
            readable, _, _ = select.select([self._output], [], [],
                                           max(deadline - time.monotonic(), 0))
            data = os.read(self._output, 4096) if readable else b""
            if not data:
                raise PagelabError(f"Linux stopped answering:\n{text.decode(errors='replace')}",
                                   FAILED)
            console(data)
            text += data


def find_in(folders: Sequence[Path], pattern: str) -> list[Path]:
    return [path for folder in folders for path in folder.glob(pattern)]


def module_files(folders: Sequence[Path]) -> list[Path]:
    """What MODULES need, in the order of loading. One that has no file is built in."""
    files = {path.name.partition(".")[0].replace("-", "_"): path
             for path in find_in(folders, "**/*.ko*")}

    def with_needs(name: str) -> Iterator[Path]:
        if path := files.get(name.replace("-", "_")):
            for need in run_tool("modinfo", "--field=depends", str(path)).stdout.strip().split(","):
                yield from with_needs(need)
            yield path

    return list(dict.fromkeys(path for name in MODULES for path in with_needs(name)))


def busybox() -> Path:
    return find_in(packages.fetch("busybox-static"), "**/bin/busybox")[0]


def fetch() -> list[Path]:
    """Downloads all that booting needs, unless it is cached. Returns the kernel's folders."""
    busybox()
    kernel = kernel_for(platform.freedesktop_os_release())
    return packages.fetch(kernel.package, follow="linux-", architecture=kernel.architecture)


def make_initrd(folder: Path, modules: Sequence[Path], job_script: Path) -> Path:
    root = folder / "root"
    for name in ("bin", "dev", "disk", "modules", "proc", "sys"):
        (root / name).mkdir(parents=True)
    shutil.copy(busybox(), root / "bin")
    shutil.copyfile(job_script, root / "job")
    shutil.copyfile(Path(__file__).with_name("linux-init.sh"), root / "init")
    (root / "init").chmod(0o755)
    for number, module in enumerate(modules):
        content = module.read_bytes()
        (root / f"modules/{number:02}.ko").write_bytes(
            lzma.decompress(content) if module.suffix == ".xz" else content)
    names = "".join(f"{path.relative_to(root)}\n" for path in sorted(root.rglob("*")))
    run_tool("cpio", "--create", "--format=newc", "-O", "../initrd", stdin=names, cwd=root)
    return folder / "initrd"


@contextlib.contextmanager
def booted(disk: str, mem: int, job_script: Path, core: int | None = None) -> Iterator[Linux]:
    """`job_script` defines what a job is. The disk must have a second partition."""
    system = platform.freedesktop_os_release()
    kernel, folders = kernel_for(system), fetch()
    images = [*find_in(folders, "boot/vmlinuz-*"), *find_in(folders, "usr/lib/modules/*/vmlinuz")]
    if not images:
        raise PagelabError(f"the package {kernel.package} brought no kernel", FAILED)
    release = images[0].name.partition("-")[2] or images[0].parent.name
    with tempfile.TemporaryDirectory() as folder:
        initrd = make_initrd(Path(folder), module_files(folders), job_script)
        command = [*qemu.base_command(mem, disk, kernel.emulator),
                   "-display", "none", "-serial", "stdio",
                   "-kernel", str(images[0]), "-initrd", str(initrd), "-append", COMMAND_LINE]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as process:
            try:
                machine = Linux(f"{release} ({kernel.package} of {system['PRETTY_NAME']})", process)
                qemu.keep_on_core(process.pid, core)
                yield machine
            finally:
                process.kill()
