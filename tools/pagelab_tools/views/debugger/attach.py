"""Sets gdb up for the kernel, and connects it to a session's halted machine."""

import contextlib
import json
from pathlib import Path

import gdb

from . import book_fault, breaks, faults, printers, skipping, symbols, vm

SETTINGS = (
    "confirm off",
    "pagination off",
    "debuginfod enabled off",
    "print inferior-events off",
    "trust-readonly-sections on",  # a program's code can be read before it is paged in
    "remote query-attached-packet off",  # so that quitting ends the machine
    "remotetimeout 60",
    "print frame-arguments all",  # an entry is a structure
)


def on_stop(event: gdb.StopEvent, user_symbols: symbols.UserSymbols) -> None:
    with contextlib.suppress(gdb.error):  # early in the boot there is no paging yet
        user_symbols.refresh()
    hits = [point for point in getattr(event, "breakpoints", [])
            if isinstance(point, breaks.MemoryBreakpoint)]
    if hits:
        hits[0].announce()
    elif gdb.newest_frame().name() == "panic":
        print("The kernel is panicking. `backtrace` shows where; `continue` prints its message.")


def attach(description: str) -> None:
    """`continue` then runs to the book's fault, or to the first that the program itself takes."""
    if "--without-expat" in gdb.execute("show configuration", to_string=True):  # an editor's own
        print("This gdb was built without XML, so it cannot read QEMU's list of registers. Use the "
              "distribution's gdb.")
        return
    session = json.loads(Path(description).read_text())
    for setting in SETTINGS:
        with contextlib.suppress(gdb.error):  # not every build of gdb has them all
            gdb.execute(f"set {setting}", to_string=True)
    gdb.execute(f"file {symbols.quoted(session['kernel'])}", to_string=True)
    gdb.execute(f"target remote {session['socket']}", to_string=True)
    # QEMU holds interrupts back during a single step, so a step into the idle loop would never end.
    gdb.execute("skip -function schedule", to_string=True)
    skipping.set_skipping(True)
    gdb.current_progspace().pretty_printers.append(printers.printer_for)
    vm.register()

    user_symbols = symbols.UserSymbols(session["programs"])
    gdb.events.stop.connect(lambda event: on_stop(event, user_symbols))
    gdb.Breakpoint("panic", internal=True)
    if session["book_fault"]:
        book_fault.approach()
    else:
        breaks.MemoryBreakpoint(faults.HANDLER, breaks.Wanted(), once=True)
    print("`vm next` goes through a fault in the textbook's steps, and `step` line by line. "
          "`help vm` has the rest.")
