"""What mm/numa/ knows: the nodes, and where each process and its pages are."""

from collections import Counter

import gdb

from . import kernel, pages
from .pages import count, print_table

Range = tuple[int, int, int]  # start, end and node


def node_of(address: int, ranges: list[Range]) -> int:
    return next((node for start, end, node in ranges if start <= address < end), 0)


def print_processes(nodes: range, ranges: list[Range]) -> None:
    rows = [["pid", "runs on", *(f"pages on {node}" for node in nodes), ""]]
    for process in kernel.processes():
        space = process["task"]["space"]
        if not space:
            continue
        on_node = Counter(node_of(entry, ranges)
                          for entry in pages.entries_in(space, 0, kernel.KERNEL_BASE)
                          if pages.has_frame(entry))
        rows.append([str(int(process["task"]["pid"])),
                     str(int(kernel.extension(space, "space", "home")["node"])),
                     *(str(on_node[node]) for node in nodes),
                     process["name"].string(errors="replace")])
    print_table(rows)


def print_nodes() -> None:
    """Show the NUMA nodes, and how many pages each process has on each.
    Usage: vm nodes"""
    try:
        topology = kernel.variable("topology")
    except gdb.GdbError:
        raise gdb.GdbError("This kernel was built without mm/numa/.") from None
    nodes = range(int(topology["nodes"]))
    if len(nodes) == 1:
        print("There is one node. `pagelab debug --numa 2` gives the machine two.")
        return
    entries = [topology["ranges"][index] for index in range(int(topology["range_count"]))]
    ranges = [(int(each["start"]), int(each["end"]), int(each["node"])) for each in entries]
    rows = [["node", "free pages", *(f"to {node}" for node in nodes), "memory"]]
    for node in nodes:
        memory = ", ".join(f"{start:#010x}-{end:#010x}"
                           for start, end, owner in ranges if owner == node)
        rows.append([str(node), str(int(kernel.variable("free_lists")[node]["length"])),
                     *(str(int(topology["distance"][node][other])) for other in nodes), memory])
    print(f"{count(len(nodes), 'node')}, with their distances. The buddy allocator has "
          f"{int(kernel.variable('buddy')['free_pages'])} more free pages.")
    print_table(rows)
    print_processes(nodes, ranges)
