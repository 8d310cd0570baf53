"""Builds and runs a submission, away from both the student's folder and the reference solution.

The workbench is a fresh student's tree with the submitted task files in it, so an #include cannot
reach what was cut out. Objects that we have built already are copied in, and make does the rest.
"""

import contextlib
import copy
import functools
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from typing import Iterator, Sequence

from ...base.errors import FAILED, PagelabError
from ...base.host import SOURCE_ROOT, find_tool, locked
from ...machine import build
from ...machine.options import DEFAULT_POLICY
from . import sandbox, student_tree
from .manifest import Lab
from .marks import HANGING, NOT_COMPILING

BUILD_SECONDS = 120
BUILD_MEMORY = 2 << 30
FILE_SIZE_MAX = 64 << 20
STAMPS = {"obj": "flags.stamp", "explore": "host.stamp"}  # that the objects in a place depend on
LINES_SHOWN, LINE_WIDTH = 14, 240


class Failure(Exception):
    """The submission fails a check. The text is for the student."""


class WrongResult(Failure):
    """The submission ran to its end, so the set-up works, but the outcome is not the right one."""


class Hang(Failure):
    def __init__(self, text: str, file: str = "") -> None:
        super().__init__(text)
        self.file = file  # the task file that it was stuck in, if that is known

    @staticmethod
    def after(seconds: float) -> "Hang":
        return Hang(f"{HANGING}: it was stopped after {seconds:g} s.")


class BrokenSetUp(PagelabError):
    def __init__(self, reason: str) -> None:
        super().__init__(f"the set-up is broken, so no mark is given: {reason}", FAILED)


def excerpt(output: str) -> str:
    """The first lines, without control characters."""
    lines = ["".join(letter if letter.isprintable() else " " for letter in line[:LINE_WIDTH])
             for line in output.strip().splitlines()]
    if len(lines) > LINES_SHOWN:
        lines[LINES_SHOWN:] = ["..."]
    return "\n".join(lines)


def run_limited(command: Sequence[str], folder: Path, seconds: float,
                writable: bool = False) -> tuple[int, str, str]:
    """Runs a command in the sandbox, ends all that it started, and returns its status and both
    outputs."""
    limits = [find_tool("setpriv"), "--pdeathsig", "KILL",  # if grading is interrupted
              find_tool("prlimit"), f"--fsize={FILE_SIZE_MAX}", "--core=0"]
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("MAKE", "MFLAGS"))} | {"LC_ALL": "C"}
    with (sandbox.confined(command, folder, writable) as confined,
          tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors,
          subprocess.Popen([*limits, *confined], cwd=folder, env=environment,
                           stdin=subprocess.DEVNULL, stdout=output, stderr=errors,
                           start_new_session=True) as process):
        try:
            status = process.wait(seconds)
        except subprocess.TimeoutExpired:
            raise Hang.after(seconds) from None
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        output.seek(0)
        errors.seek(0)
        printed, complained = (file.read().decode(errors="replace") for file in (output, errors))
        return status, printed, complained


@functools.cache
def make_once(*arguments: str) -> None:
    """Our own sources do not change while a class is graded."""
    build.make(*arguments)


class Workbench:
    def __init__(self, lab: Lab, files: dict[str, str], folder: Path, seed: int | None,
                 timeout: float) -> None:
        self.lab, self.files, self.folder = lab, files, folder
        self.seed, self.timeout = seed, timeout
        self.lock = threading.RLock()
        self.problems: dict[str, str] = {}  # by target; empty if it was built
        self.build_seconds = 0.0
        self.hung_in: set[str] = set()  # see Hang.file
        sources = {path: source for path, source in student_tree.shipped_files(lab).items()
                   if not path.endswith(".ini")
                   and not path.startswith(("docs/", "user/", "tools/pagelab_tools/"))}
        student_tree.write(folder, sources, files | {"Makefile": student_tree.makefile()})

    def within(self, timeout: float) -> "Workbench":
        """The same bench, with another limit on time."""
        other = copy.copy(self)
        other.timeout = timeout
        return other

    def trusted(self, target: str) -> Path:
        """Something from our own build folder, which no task file goes into."""
        start = time.monotonic()
        make_once(target if target == "programs" else f"{build.BUILD}/{target}")
        self.build_seconds += time.monotonic() - start
        return build.build_folder() / target

    def make(self, target: str, *variables: str) -> Path:
        with self.lock:
            if target not in self.problems:
                start = time.monotonic()
                self.problems[target] = self.try_make(f"build/{target}", variables)
                self.build_seconds += time.monotonic() - start
        if self.problems[target]:
            raise Failure(self.problems[target])
        return self.folder / "build" / target

    def try_make(self, target: str, variables: Sequence[str]) -> str:
        command = [find_tool("prlimit"), f"--as={BUILD_MEMORY}", find_tool("make"), "--silent",
                   "--jobs=2", "--output-sync", target, *variables]
        try:
            status, _, errors = run_limited(command, self.folder, BUILD_SECONDS, writable=True)
        except Failure as failure:
            return f"{NOT_COMPILING}. {failure}"
        return f"{NOT_COMPILING}:\n{excerpt(errors)}" if status else ""

    def borrow_objects(self, place: str, *goals: str) -> None:
        """Copies in the objects that these goals of make leave in that place under build/.

        In a student's own tree the task files may not compile; the other objects still do.
        """
        with self.lock:
            if (self.folder / "build" / place).exists():
                return
            try:
                make_once("--keep-going", *goals)
            except PagelabError:
                if not student_tree.is_student_copy():
                    raise
            ours = build.build_folder()
            with locked(ours):
                for path in [ours / STAMPS[place], *(ours / place).rglob("*.o")]:
                    name = str(path.relative_to(ours))
                    source = name.removeprefix(f"{place}/").removesuffix(".o").removesuffix(".c")
                    if f"{source}.c" not in self.files and not source.startswith("mm/policy/"):
                        (self.folder / "build" / name).parent.mkdir(parents=True, exist_ok=True)
                        shutil.copy2(path, self.folder / "build" / name)

    def guest(self, policy: str) -> build.Guest:
        """The student's kernel, with our programs."""
        self.borrow_objects("obj", "kernel", f"POLICY={DEFAULT_POLICY}")
        kernel = self.make(f"kernel/{policy}.boot")
        ours = self.trusted("programs").parent
        return build.Guest(kernel, kernel.with_suffix(".elf"), ours / "bin", ours / "user",
                           self.trusted("grub.img"))

    def tidy(self, text: str) -> str:
        """Makes paths in a message relative to the student's tree."""
        return text.replace(f"{self.folder}/", "").replace(f"{SOURCE_ROOT}/", "")


@contextlib.contextmanager
def scratch_bench(lab: Lab, files: dict[str, str], seed: int | None,
                  timeout: float) -> Iterator[Workbench]:
    with tempfile.TemporaryDirectory(prefix="pagelab-lab-") as folder:
        yield Workbench(lab, files, Path(folder), seed, timeout)
