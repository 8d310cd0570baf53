"""Runs i386 programs on Linux: on the host if it can, and otherwise on a Linux in QEMU.

Both kinds have run(COMMAND, cwd=, stdin=, env=, needs=), which returns a CompletedProcess. COMMAND
starts with an absolute path, and `needs` lists what else it reads outside `cwd`.
"""

import contextlib
import io
import os
import platform
import re
import shlex
import subprocess
import tarfile
from pathlib import Path

from pagelab_tools.base.host import MIB
from pagelab_tools.disk import image
from pagelab_tools.disk.tree import Tree
from pagelab_tools.machine import build
from pagelab_tools.machine.options import DEFAULT_POLICY
from tests.support import linux

TIMEOUT = 120  # seconds
MEM = 768 * MIB
MAILBOX_SIZE = 256 * MIB
LIBRARIES = ("ld-linux.so.2", "libc.so.6", "libm.so.6")

# The streams are pipes, as they are on the host. Only `time` tells a signal from a status over 128.
SCRIPT = """cd {cwd}
cat /job/stdin | {{
    {{
        time -f 'status %x' -o /job/end timeout -s KILL {timeout} env -i {command} 2>&1 >&3 3>&-
    }} | cat >/job/stderr
}} 3>&1 | cat >/job/stdout
"""


def host_can_run(program):
    """Elsewhere than on x86 an emulator may start it, but would not page as Linux does."""
    if not re.fullmatch("x86_64|i.86", platform.machine()):
        return False
    try:
        return subprocess.run([program, "-c", ""]).returncode == 0
    except OSError:
        return False


def i386_library(name):
    path = subprocess.check_output([*build.guest_compiler(), f"-print-file-name={name}"], text=True)
    return Path(path.strip()).resolve()


class Host:
    def run(self, command, cwd, stdin=b"", env=None, needs=()):
        # Whatever started the tests may ignore some signals, and programs inherit that.
        return subprocess.run(["/usr/bin/env", "--default-signal", *command], input=stdin, cwd=cwd,
                              env=env, capture_output=True, timeout=TIMEOUT)


class Guest:
    """Files have the same paths there as here. What the program leaves in `cwd` is copied back."""

    def __init__(self, disk, machine):
        self.disk, self.machine = disk, machine
        self.sent = set()

    def run(self, command, cwd, stdin=b"", env=None, needs=()):
        variables = [f"{name}={value}" for name, value in (env or {"PATH": "/bin"}).items()]
        script = SCRIPT.format(cwd=shlex.quote(str(cwd)), timeout=TIMEOUT,
                               command=shlex.join([*variables, *map(str, command)]))
        lasting = {path for path in map(Path, (command[0], *needs)) if cwd not in path.parents}
        size = self.send([*sorted(lasting - self.sent), cwd],
                         {"job/script": os.fsencode(script), "job/stdin": stdin})
        self.sent |= lasting

        console = bytearray()
        self.machine.run([str(cwd), str(size)], TIMEOUT, console.extend)
        assert b"job done" in console, console.decode(errors="replace")
        end, stdout, stderr = self.receive(cwd, ["job/end", "job/stdout", "job/stderr"])
        killed = re.search(rb"terminated by signal (\d+)", end)
        status = -int(killed[1]) if killed else int(end.split()[-1])
        return subprocess.CompletedProcess(command, status, stdout, stderr)

    @contextlib.contextmanager
    def mailbox(self, mode):
        with open(self.disk.path, "r+b") as file:
            file.seek(self.disk.swap_start)
            with tarfile.open(fileobj=file, mode=mode, format=tarfile.GNU_FORMAT) as archive:
                yield archive

    def send(self, paths, contents):
        """Returns the size of the archive."""
        with self.mailbox("w") as archive:
            for path in paths:
                archive.add(path)
            for name, content in contents.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
        return archive.offset - self.disk.swap_start

    def receive(self, cwd, names):
        with self.mailbox("r:") as archive:
            for member in archive:
                path = Path("/", member.name)
                if member.isfile() and cwd in path.parents:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(archive.extractfile(member).read())
            return [archive.extractfile(name).read() for name in names]


@contextlib.contextmanager
def booted():
    tree = Tree()
    tree.put_copy("/bin/busybox", linux.busybox())
    for name in LIBRARIES:
        tree.put_copy(f"/lib/{name}", i386_library(name))
    grub = build.build_guest(DEFAULT_POLICY).grub
    with image.prepared(tree, MAILBOX_SIZE, grub, None) as disk:
        # These make it ext4, whose files can be as large as those of a host.
        disk.file_system.debugfs("feature extent huge_file", write=True)
        with linux.booted(disk.path, MEM, Path(__file__).with_name("linux-job.sh")) as machine:
            yield Guest(disk, machine)
