"""Runs students' code against the clock, and says where in the task files it got stuck."""

import contextlib
import re
import subprocess
import threading
from pathlib import Path
from typing import Iterator, Sequence

from ...base.errors import TIMED_OUT, PagelabError
from ...base.host import SOURCE_ROOT, find_tool
from ...machine import machine
from ...machine.qemu import Qemu
from ...views.debugger import session
from .workbench import Hang, Workbench, run_limited

GRACE_SECONDS = 20  # for printing a backtrace
FUNCTIONS_NAMED = 4
NO_GDB = "With gdb (`tools/setup debug`), this would say where."
# A line of a backtrace, as the sanitizers and views/debugger/stuck.py print it.
FRAME = re.compile(r"^ *#\d+ .*?\bin ([\w.]+) (\S+?):(\d+)", re.MULTILINE)
MANNERS = {"stuck: asleep": "It was stuck, asleep, in", "stuck: called": "It kept coming back to"}


def hang_in(bench: Workbench, backtrace: str) -> Hang:
    """The outermost function comes first: a loop is caught now in one helper, now in another."""
    frames = [(function.partition(".")[0], path, line)
              for function, file, line in reversed(FRAME.findall(backtrace))
              for path in bench.lab.code_files if f"/{file}".endswith(f"/{path}")]
    if not frames:
        return Hang(f"{Hang.after(bench.timeout)} {NO_GDB * (backtrace == NO_GDB)}".strip())
    manner = next((words for sign, words in MANNERS.items() if sign in backtrace),
                  "It was stuck in")
    places = list(dict.fromkeys(f"`{function}` ({path}:{line})" for function, path, line in frames))
    return Hang(f"{Hang.after(bench.timeout)} {manner} "
                f"{', which had called '.join(places[:FUNCTIONS_NAMED])}.", frames[0][1])


def run_watched(bench: Workbench, command: Sequence[str]) -> tuple[int, str, str]:
    """Like run_limited. On the signal that ends a hang, the sanitizers print a backtrace."""
    status, output, errors = run_limited(
        [find_tool("timeout"), "--foreground", "--signal=FPE", f"{bench.timeout:f}", *command],
        bench.folder, bench.timeout + GRACE_SECONDS)
    if status == TIMED_OUT:
        raise hang_in(bench, errors)
    return status, output, errors


def kernel_backtrace(symbols: Path, socket: Path, files: list[str]) -> str:
    """Empty if gdb cannot tell."""
    script = (f"python import sys; sys.path.insert(0, {str(SOURCE_ROOT / 'tools')!a}); "
              "from pagelab_tools.views.debugger import stuck; "
              f"stuck.show({str(socket)!a}, {files!a})")
    try:
        return subprocess.run([session.find_gdb(), "--batch", "--nx", symbols, "-ex", script],
                              stdin=subprocess.DEVNULL, capture_output=True, errors="replace",
                              timeout=GRACE_SECONDS, start_new_session=True).stdout
    except subprocess.TimeoutExpired:
        return ""
    except PagelabError:
        return NO_GDB


@contextlib.contextmanager
def watching(bench: Workbench, hooks: machine.Hooks) -> Iterator[None]:
    """Around a run with these hooks. If time runs out, gdb looks before the machine is ended."""
    backtraces: list[str] = []

    def expire(qemu: Qemu) -> None:
        try:
            assert hooks.guest
            backtraces.append(kernel_backtrace(hooks.guest.kernel_symbols, folder / "socket",
                                               bench.lab.code_files))
        finally:
            qemu.process.kill()

    def start(qemu: Qemu) -> None:
        timer = threading.Timer(bench.timeout, expire, [qemu])
        timer.daemon = True
        timer.start()
        afterwards.callback(timer.join)
        afterwards.callback(timer.cancel)  # which comes first

    with session.socket_folder() as folder, contextlib.ExitStack() as afterwards:
        hooks.on_start, hooks.qemu_arguments = start, session.stub_arguments(folder / "socket")
        yield
    if backtraces:
        raise hang_in(bench, backtraces[0])
