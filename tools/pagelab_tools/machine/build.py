"""Runs make, one run at a time, and knows where it puts things."""

import functools
import hashlib
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import FAILED, PagelabError, note
from ..base.host import SOURCE_ROOT, cache_folder, find_tool, locked

BUILD = os.environ.get("PAGELAB_BUILD") or "build"


@dataclass(frozen=True)
class Guest:
    """The built parts of a machine."""

    kernel: Path  # what boots
    kernel_symbols: Path  # the same with debug sections
    programs: Path  # the folder that becomes /bin
    program_symbols: Path  # the same programs, not stripped
    grub: Path


@functools.cache
def workspace() -> Path:
    """The folder in which make runs.

    Sources that are installed or read-only get a folder in the user's cache, filled with links to
    them. Either way make sees only relative paths, so spaces in the real ones do no harm.
    """
    output = SOURCE_ROOT / BUILD
    writable = os.access(output if output.exists() else output.parent, os.W_OK)
    installed = SOURCE_ROOT / ".installed"
    if writable and not installed.exists():
        return SOURCE_ROOT
    # Installing keeps the files' dates, so each installation must start its build afresh.
    identity = f"{SOURCE_ROOT} {installed.stat().st_mtime_ns if installed.exists() else ''}"
    folder = cache_folder() / f"tree-{hashlib.md5(os.fsencode(identity)).hexdigest()[:12]}"
    with locked(folder):
        for source in SOURCE_ROOT.glob("[!.]*"):
            if source.name != "build" and not (folder / source.name).is_symlink():
                (folder / source.name).symlink_to(source)
    return folder


def build_folder(debug: bool = False) -> Path:
    """The Makefile's OUT."""
    return workspace() / BUILD / ("debug" if debug else "")


def kernel_folder(flavor: str) -> Path:
    """The Makefile's KERNEL_OUT."""
    return build_folder() / ("" if flavor == "release" else flavor)


def receipt(command: list[str]) -> Path | None:
    """A file whose presence says that a command has been run, if it need only run once.

    Whoever starts many runs, and changes no source meanwhile, may name an empty folder directly
    inside the build folder as PAGELAB_BUILD_ONCE. A policy from outside is compiled every time.
    """
    folder = Path(os.environ.get("PAGELAB_BUILD_ONCE", ""))
    if folder.parent != build_folder() or any(word.endswith(".c") for word in command):
        return None
    request = repr([command, os.environ.get("PATH"), os.environ.get("CC")])
    return folder / hashlib.md5(request.encode()).hexdigest()


def make(*arguments: str, flavor: str = "release") -> None:
    """Brings targets up to date; VARIABLE=VALUE words may be among them.

    The compiler's warnings go to standard error, and its errors into the exception.
    """
    jobs = len(os.sched_getaffinity(0))
    command = [find_tool("make"), "--silent", f"--jobs={jobs}", "--output-sync", f"BUILD={BUILD}",
               f"FLAVOR={flavor}", *arguments]
    made = receipt(command)
    if made and made.exists():
        return
    outer_make = ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "MAKEOVERRIDES")
    environment = {name: value for name, value in os.environ.items() if name not in outer_make}
    with locked(build_folder()):
        if sys.stderr.isatty() and not (kernel_folder(flavor) / "obj").exists():
            note("building; later runs will start at once")
        done = subprocess.run(command, cwd=workspace(), env=environment, stdin=subprocess.DEVNULL,
                              stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, errors="replace")
    if done.returncode != 0:
        raise PagelabError(f"the build failed:\n{done.stderr.rstrip()}\n"
                           "(If a tool or a header is missing, try `pagelab doctor`.)", FAILED)
    sys.stderr.write(done.stderr)
    if made:
        made.touch()


def guest_compiler() -> list[str]:
    """The command that compiles for the guest, which depends on the host and on CC."""
    make(f"{BUILD}/guest-compiler")
    return shlex.split((build_folder() / "guest-compiler").read_text())


def policy_names() -> list[str]:
    return sorted(source.stem for source in (SOURCE_ROOT / "mm/policy").glob("*.c"))


def resolve_policy(policy: str) -> tuple[str, str]:
    """Checks a policy's name or file. Returns the Makefile's POLICY and KERNEL_NAME for it."""
    if policy.endswith(".c"):
        if not os.path.isfile(policy):
            raise PagelabError(f"{policy}: no such policy file")
        digest = hashlib.md5(os.fsencode(os.path.realpath(policy)) + b"\n").hexdigest()
        return str(Path(policy).absolute()), f"outside-{digest[:12]}"
    name = "opt" if policy == "min" else policy
    if name not in policy_names():
        raise PagelabError(f"no policy '{policy}'; give a FILE.c or one of: "
                           + ", ".join(policy_names()))
    return name, name


def build_guest(policy: str, debug: bool = False, inlined: bool = False) -> Guest:
    """Builds what is stale of the kernel with this policy, the user programs and GRUB."""
    variable, name = resolve_policy(policy)
    flavor = "debug" if debug else "inlined" if inlined else "release"
    make("guest", f"POLICY={variable}", flavor=flavor)
    kernels, out = kernel_folder(flavor) / "kernel", build_folder(debug)
    return Guest(kernels / f"{name}.boot", kernels / f"{name}.elf", out / "bin", out / "user",
                 build_folder() / "grub.img")
