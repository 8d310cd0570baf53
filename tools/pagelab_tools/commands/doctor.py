"""Check the installation: list versions and missing packages, then build and boot.

The status is 1 if one of the steps fails. What only debugging, grading or downloading needs is
optional: trouble with it gives a warning.
"""

import argparse
import platform
import subprocess
from typing import Callable

from .. import VERSION
from ..base.errors import PagelabError
from ..base.host import SOURCE_ROOT, cache_folder, locked, run_tool
from ..course.labs import sandbox
from ..machine import build, machine, qemu
from ..machine.options import DEFAULT_POLICY, RunOptions
from ..views.debugger.session import check_gdb, find_gdb

EXAMPLE = "pagelab doctor"
SETUP = ["bash", str(SOURCE_ROOT / "tools/setup")]  # which may have lost its execute bit
BOOT_TIMEOUT = 120  # seconds; the host may itself be emulated

# What makes each tool print its version. Some are known only once make or the host is asked.
VERSION_COMMANDS: dict[str, Callable[[], list[str]]] = {
    "make": lambda: ["make", "--version"],
    "compiler": lambda: [*build.guest_compiler(), "--version"],
    "nasm": lambda: ["nasm", "-v"],
    "GRUB": lambda: ["grub-mkimage", "--version"],
    "e2fsprogs": lambda: ["mke2fs", "-V"],
    "QEMU": lambda: [qemu.EMULATOR, "--version"],
    "gdb": lambda: [find_gdb(), "--version"],
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--install", action="store_true",
                        help="install what running, debugging and plotting need, through sudo")


def system_name() -> str:
    try:
        return platform.freedesktop_os_release()["PRETTY_NAME"]
    except OSError:
        return platform.system()


def version_of(tool: str) -> str:
    try:
        done = run_tool(*VERSION_COMMANDS[tool]())
    except PagelabError:
        return "not found, or does not start"
    return (done.stdout or done.stderr).partition("\n")[0]


def print_versions() -> None:
    print(f"pagelab {VERSION} on {system_name()}, {platform.machine()}")
    print(f"  {'Python':<11}{platform.python_version()}")
    for tool in VERSION_COMMANDS:
        print(f"  {tool:<11}{version_of(tool)}", flush=True)


def boot_and_echo() -> None:
    text = b"there and back\n"
    options = RunOptions(command=["cat"], timeout=BOOT_TIMEOUT)
    if machine.run(options, machine.Hooks(stdin=text)).checked("cat").stdout != text:
        raise PagelabError("what was sent to the guest did not come back")


def swap() -> None:
    options = RunOptions(command=["workload", "random", "--pages", "128"], frames=48,
                         timeout=BOOT_TIMEOUT)
    if not machine.run(options).checked("workload").counters["swap_in"]:
        raise PagelabError("no page was read from swap")


STEPS: dict[str, Callable[[], object]] = {
    "build the kernel, its programs and GRUB": lambda: build.build_guest(DEFAULT_POLICY),
    "boot, and pass input and output": boot_and_echo,
    "page to the disk and back": swap,
    "build the simulator": lambda: build.make("sim"),
}


def write_in_cache() -> None:
    with locked(cache_folder()):
        pass


def confine() -> None:
    if sandbox.obstacle():
        raise PagelabError(f"{sandbox.obstacle()}, so `lab grade` would run students' code "
                           f"unprotected. {sandbox.remedy()}")


OPTIONAL_STEPS: dict[str, Callable[[], object]] = {
    "keep downloads in the cache": write_in_cache,
    "find a gdb that can debug the kernel": check_gdb,
    "confine students' code, for grading": confine,
}


def passes(name: str, step: Callable[[], object], otherwise: str) -> bool:
    try:
        step()
    except (PagelabError, OSError) as error:
        print(f"  {otherwise:<9}{name}\n\n{error}\n", flush=True)
        return False
    print(f"  ok       {name}", flush=True)
    return True


def run(args: argparse.Namespace) -> int:
    if args.install:
        return subprocess.call([*SETUP, "debug", "plot"])
    print_versions()
    subprocess.call([*SETUP, "--check", "display", "test", "lint"])
    print("Trying it out:", flush=True)
    warnings = sum(not passes(name, step, "WARNING") for name, step in OPTIONAL_STEPS.items())
    # Stop at the first failure, which would only make the later steps fail too.
    if not all(passes(name, step, "FAILED") for name, step in STEPS.items()):
        return 1
    print("`pagelab run` works, but other commands will not: see WARNING above." if warnings else
          "Everything that `pagelab run` needs is here, and works.")
    return 0
