"""Runs inside gdb, for the grader: finds where a kernel that hangs is in some given files."""

import contextlib
import os
import signal
import threading
from typing import Iterator, Sequence

import gdb

from . import kernel

FRAMES_MAX = 64
WATCH_SECONDS = 1


def backtrace(files: Sequence[str]) -> list[str]:
    """The frames that are in the files, innermost first."""
    lines = []
    with contextlib.suppress(gdb.error):
        frame = gdb.newest_frame()
        for number in range(FRAMES_MAX):
            if frame is None:
                break
            place = frame.find_sal()
            if place.symtab and place.symtab.filename.endswith(tuple(files)):
                lines.append(f"#{number} in {frame.name()} {place.symtab.filename}:{place.line}")
            frame = frame.older()
    return lines


@contextlib.contextmanager
def registers_of(task: gdb.Value) -> Iterator[None]:
    """As they will be when task_switch_stack returns to a task that is not running."""
    saved = int(task["saved_stack_pointer"])
    wanted = {"ebp": kernel.evaluate(f"*(unsigned *){saved + 12}"),
              "eip": kernel.evaluate(f"*(unsigned *){saved + 16}"), "esp": saved + 20}
    before = {name: kernel.evaluate(f"(unsigned)${name}") for name in wanted}
    try:
        for name, value in wanted.items():
            gdb.execute(f"set var ${name} = {value}")
        yield
    finally:
        for name, value in before.items():
            gdb.execute(f"set var ${name} = {value}")


def is_asleep(task: gdb.Value) -> bool:
    return str(task["state"]).startswith("TASK_SLEEPING")


def runner(files: Sequence[str]) -> list[str]:
    """An idle processor is still on the stack of the last task that went to sleep."""
    return [] if is_asleep(kernel.variable("current_task")) else backtrace(files)


def sleeper(files: Sequence[str]) -> list[str]:
    with contextlib.suppress(gdb.error, gdb.GdbError):
        current = kernel.variable("current_task")
        if is_asleep(current) and (lines := backtrace(files)):
            return lines
        for task in (process["task"] for process in kernel.processes()):
            if is_asleep(task) and task.address != current:
                with registers_of(task):
                    if lines := backtrace(files):
                        return lines
    return []


def next_call(files: Sequence[str]) -> list[str]:
    """A fault that is never cured spends most of its time outside the handler that is to blame."""
    for file in files:
        gdb.execute(f"rbreak {file}:.", to_string=True)
    timer = threading.Timer(WATCH_SECONDS, os.kill, [os.getpid(), signal.SIGINT])
    timer.start()
    with contextlib.suppress(gdb.error, KeyboardInterrupt):
        gdb.execute("continue", to_string=True)
    timer.cancel()
    return backtrace(files)


def show(socket: str, files: Sequence[str]) -> None:
    """Prints how it is stuck, and then the frames."""
    gdb.execute(f"target remote {socket}", to_string=True)
    for manner, look in (("running", runner), ("asleep", sleeper), ("called", next_call)):
        if lines := look(files):
            print(f"stuck: {manner}", *lines, sep="\n")
            break
    gdb.execute("disconnect", to_string=True)
