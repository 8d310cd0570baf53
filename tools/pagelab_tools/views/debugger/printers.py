"""Makes gdb print addresses in hexadecimal, and page-table entries with their bits named."""

from typing import Callable, Iterator

import gdb

from . import pages


def hexadecimal(value: gdb.Value) -> str:
    return f"{int(value):#010x}"


def entry(value: gdb.Value) -> str:
    return f"{{{pages.describe_entry(int(value['bits']))}}}"


def entry_pointer(value: gdb.Value) -> str:
    """A variable that has not been set yet may point anywhere."""
    try:
        return f"{int(value):#x} -> {entry(value.dereference())}"
    except gdb.MemoryError:
        return f"{int(value):#x}"


def slot(value: gdb.Value) -> str:
    number = int(value["number"])
    return f"slot {number}" if number else "no slot"


BY_TYPE: dict[str, Callable[[gdb.Value], str]] = {
    "vaddr_t": hexadecimal, "paddr_t": hexadecimal, "page_key_t": hexadecimal,
    "pte_t": entry, "pte_t *": entry_pointer, "swap_slot_t": slot}


class Text:
    def __init__(self, text: str) -> None:
        self.text = text

    def to_string(self) -> str:
        return self.text


class Registers:
    """A trap frame, whose members are plain integers to the kernel."""

    def __init__(self, value: gdb.Value) -> None:
        self.value = value

    def children(self) -> Iterator[tuple[str, str]]:
        for member in self.value.type.fields():
            if member.name:
                yield member.name, f"{int(self.value[member.name]):#x}"


def printer_for(value: gdb.Value) -> Text | Registers | None:
    name = str(value.type).removeprefix("const ")
    if value.is_optimized_out:
        return None
    if name == "struct trap_frame":
        return Registers(value)
    return Text(BY_TYPE[name](value)) if name in BY_TYPE else None
