"""Reads the stopped kernel's variables and lists, and calls its functions.

Names are looked up in the kernel alone, since a user program may have the same ones. Numbers come
from the kernel's own enumerations.
"""

import contextlib
import functools
from typing import Iterator

import gdb

PAGE_SHIFT, TABLE_SHIFT = 12, 22
PAGE_SIZE = 1 << PAGE_SHIFT
KERNEL_BASE = 0xc0000000
INTERRUPTS_ON = 0x200  # in EFLAGS
HASH_FACTOR = 2654435761
LIST_MAX = 1 << 18  # no list is longer than memory has pages


@functools.cache
def symbol(name: str, domain: int = gdb.SYMBOL_VAR_DOMAIN) -> gdb.Symbol:
    image = gdb.lookup_objfile(gdb.current_progspace().filename)
    found = image.lookup_global_symbol(name, domain) or image.lookup_static_symbol(name, domain)
    if found is None:
        raise gdb.GdbError(f"This kernel has no '{name}'.")
    return found


def variable(name: str) -> gdb.Value:
    return symbol(name).value()


@functools.cache
def constant(name: str) -> int:
    return int(variable(name))


def structure(name: str) -> gdb.Type:
    found = symbol(name, gdb.SYMBOL_STRUCT_DOMAIN).type
    assert found is not None
    return found


def at(address: int, name: str) -> gdb.Value:
    """A pointer to `struct name`."""
    return gdb.Value(address).cast(structure(name).pointer())


def extension(item: gdb.Value, owner: str, name: str) -> gdb.Value:
    """What a module keeps in a space or frame, as in kernel/lib/extension.h."""
    place = variable(name)
    offset = int(place.address) - evaluate(f"(unsigned)&{owner}_extensions_start")
    return gdb.Value(int(item["extensions"].address) + offset).cast(place.type.pointer())


def links(head: gdb.Value) -> Iterator[gdb.Value]:
    link = head["next"]
    for _ in range(LIST_MAX):
        if int(link) in (0, int(head.address)):
            return
        yield link
        link = link["next"]
    raise gdb.GdbError("A list does not lead back to its head: it is damaged, or being changed.")


def items(head: gdb.Value, name: str, member: str = "link") -> Iterator[gdb.Value]:
    """The structures on a list, which are chained through that member."""
    offset = structure(name)[member].bitpos // 8
    return (at(int(link) - offset, name) for link in links(head))


def word_at(physical: int) -> int:
    return int.from_bytes(gdb.selected_inferior().read_memory(KERNEL_BASE + physical, 4), "little")


def evaluate(expression: str) -> int:
    return int(gdb.parse_and_eval(expression)) & 0xffffffff


def processes() -> list[gdb.Value]:
    return list(items(variable("all_processes"), "process"))


def process_name(pid: int) -> str:
    names = [each["name"].string(errors="replace") for each in processes()
             if int(each["task"]["pid"]) == pid]
    return f"process {pid} ({names[0]})" if names else f"process {pid}"


def space_of(pid: int | None) -> gdb.Value:
    """The address space of a process; None means the current one."""
    tasks = {int(each["task"]["pid"]): each["task"] for each in processes()}
    task = variable("current_task") if pid is None else tasks.get(pid)
    if task is None or not task["space"]:
        which = "The current task has no address space" if pid is None else f"No process {pid}"
        living = ", ".join(str(number) for number in tasks if tasks[number]["space"])
        raise gdb.GdbError(f"{which}. The processes are: {living or 'none'}.")
    return task["space"]


def hashed_frames(table: str, key: int) -> Iterator[gdb.Value]:
    """The frames in that key's bucket, in a table of kernel/lib/hash.h."""
    buckets = variable(table)
    head = buckets["buckets"] + ((key >> 32) * HASH_FACTOR + key) % int(buckets["bucket_count"])
    return items(head.dereference(), "frame", "cached")


@contextlib.contextmanager
def without_user_breakpoints() -> Iterator[None]:
    enabled = [point for point in gdb.breakpoints() if point.enabled and point.visible]
    for point in enabled:
        point.enabled = False
    try:
        yield
    finally:
        for point in enabled:
            point.enabled = True


@contextlib.contextmanager
def calling() -> Iterator[None]:
    """Lets kernel functions be called, without stopping at the user's breakpoints in them.

    A kernel function can be called only in kernel mode, with interrupts off.
    """
    with without_user_breakpoints():
        if int(gdb.newest_frame().read_register("eflags")) & INTERRUPTS_ON:
            print("(Running on to the next trap, since this needs the kernel.)")
            gdb.Breakpoint("trap_dispatch", internal=True, temporary=True).silent = True
            gdb.execute("continue", to_string=True)
        yield


@contextlib.contextmanager
def assigned(name: str, value: int) -> Iterator[None]:
    """Gives a 32-bit variable another value for a while."""
    address, memory = int(variable(name).address), gdb.selected_inferior()
    saved = bytes(memory.read_memory(address, 4))
    memory.write_memory(address, value.to_bytes(4, "little"))
    try:
        yield
    finally:
        memory.write_memory(address, saved)
