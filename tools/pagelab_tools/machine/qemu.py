"""Starts QEMU, and makes sure that it ends."""

import contextlib
import itertools
import os
import random
import socket
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Sequence

from ..base.errors import FAILED, PagelabError
from ..base.host import find_tool, memory_file, path_of, run_tool
from .options import RunOptions

EMULATOR = "qemu-system-i386"
NODE_ALIGNMENT = 8 << 10  # QEMU rounds the size of RAM to this


@dataclass(frozen=True)
class Qemu:
    process: "subprocess.Popen[bytes]"  # its stdout carries QEMU's own messages
    link: socket.socket
    serial: socket.socket
    core: int | None  # for keep_on_core


def display_arguments() -> list[str]:
    if not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise PagelabError("--display needs a graphical session, and DISPLAY is not set")
    available = run_tool(EMULATOR, "-display", "help").stdout.split()
    for kind in ("gtk", "sdl"):
        if kind in available:
            return ["-vga", "std", "-display", kind]
    raise PagelabError("this QEMU cannot open a window; install qemu-system-gui", FAILED)


def base_command(mem: int, drive: str, emulator: str = EMULATOR) -> list[str]:
    """The machine without its ports; `pagelab bench` boots Linux on the same one.

    setpriv has the host's kernel kill QEMU if we die with no chance to do it.
    """
    file = drive.replace(",", ",,")
    return [find_tool("setpriv"), "--pdeathsig", "KILL", find_tool(emulator),
            "-accel", "tcg", "-m", f"{mem >> 10}K", "-nodefaults", "-no-reboot",
            "-drive", f"id=disk,file={file},format=raw,if=ide,cache=unsafe,"
            "rerror=report,werror=report"]


@contextlib.contextmanager
def core_of_its_own() -> Iterator[int | None]:
    """A core that no other run has taken, or None if there is none left."""
    cores = list(os.sched_getaffinity(0))
    random.shuffle(cores)
    with socket.socket(socket.AF_UNIX) as claim:  # an abstract name goes when its holder does
        for core in cores:
            try:
                claim.bind(f"\0pagelab-core-{core}")
            except OSError:
                continue
            yield core
            return
        yield None


def keep_on_core(pid: int, core: int | None) -> None:
    """Makes QEMU's disk requests cheaper. Call it only once the guest's kernel runs: the BIOS
    waits for the disk in a loop, which on one core would take a time slice for each sector.

    A request passes through three of QEMU's threads in turn, and waking a thread on another core
    costs more than the transfer. In the batch class, a thread that is woken waits for the waker to
    sleep, which nearly halves the thread switches.
    """
    if core is None:
        return
    for thread in Path(f"/proc/{pid}/task").glob("*"):
        with contextlib.suppress(OSError):  # it has just ended, or a sandbox forbids this
            os.sched_setaffinity(int(thread.name), {core})
            os.sched_setscheduler(int(thread.name), os.SCHED_BATCH, os.sched_param(0))


def node_distance(first: int, second: int, nodes: int) -> int:
    """The nodes form a ring. ACPI fixes the distance from a node to itself at 10."""
    hops = min((first - second) % nodes, (second - first) % nodes)
    return 15 + 5 * hops if hops else 10


def numa_arguments(mem: int, nodes: int) -> list[str]:
    """Equal nodes, with as much of `mem` as divides evenly. QEMU describes them through ACPI."""
    size = mem // nodes // NODE_ALIGNMENT * NODE_ALIGNMENT
    words = ["-m", f"{size * nodes >> 10}K"]
    for node in range(nodes):
        words += ["-object", f"memory-backend-ram,id=ram{node},size={size}",
                  "-numa", f"node,nodeid={node},memdev=ram{node}" + ",cpus=0" * (node == 0)]
    for first, second in itertools.combinations(range(nodes), 2):
        words += ["-numa", f"dist,src={first},dst={second},"
                  f"val={node_distance(first, second, nodes)}"]
    return words


@contextlib.contextmanager
def loader_arguments(kernel: Path, settings: dict[str, str]) -> Iterator[list[str]]:
    """None, so that the disk's GRUB loads the kernel, unless PAGELAB_LOADER names another loader.

    That is a Multiboot program, which gets the kernel as its module and the settings as arguments.
    """
    if not os.environ.get("PAGELAB_LOADER"):
        yield []
        return
    with open(os.environ["PAGELAB_LOADER"], "rb") as loader, open(kernel, "rb") as module:
        yield ["-kernel", path_of(loader), "-initrd", path_of(module),
               "-append", " ".join(map("=".join, settings.items()))]


def port_arguments(link: int, serial: int) -> list[str]:
    return [
        "-device", "isa-debug-exit,iobase=0xf4,iosize=4",
        "-chardev", f"socket,id=serial,fd={serial}", "-serial", "chardev:serial",
        "-chardev", f"socket,id=link,fd={link}",
        # QEMU polls two descriptors for each possible port at every disk request and timer tick.
        "-device", "virtio-serial-pci,max_ports=2", "-device", "virtserialport,nr=1,chardev=link",
    ]


@contextlib.contextmanager
def started(image: str, options: RunOptions, *, blkdebug: str, own_session: bool,
            extra_arguments: Sequence[str]) -> Iterator[Qemu]:
    """A running machine, killed on the way out."""
    with contextlib.ExitStack() as stack:
        link, guest_link = socket.socketpair()
        serial, guest_serial = socket.socketpair()
        for end in (link, guest_link, serial, guest_serial):
            stack.enter_context(end)
        if blkdebug:
            rules = stack.enter_context(memory_file(blkdebug.encode()))
            image = f"blkdebug:{path_of(rules)}:{image}"
        one_core = options.one_core or options.tuned
        core = stack.enter_context(core_of_its_own()) if one_core else None
        command = [*base_command(options.mem, image),
                   *port_arguments(guest_link.fileno(), guest_serial.fileno()),
                   *(display_arguments() if options.display else ["-display", "none"]),
                   *(numa_arguments(options.mem, options.numa) if options.numa else []),
                   *extra_arguments]
        process = stack.enter_context(subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            pass_fds=(guest_link.fileno(), guest_serial.fileno()), start_new_session=own_session))
        stack.callback(process.kill)
        guest_link.close()
        guest_serial.close()
        yield Qemu(process, link, serial, core)
