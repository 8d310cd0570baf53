"""What sim and replay print: the counts, what they would cost, and any Belady anomaly."""

import argparse
import itertools
import re
from typing import Sequence

from ..base import markup, tables
from ..base.errors import note
from .simulator import Record

NANOSECONDS = {"s": 1e9, "ms": 1e6, "µs": 1e3, "us": 1e3, "ns": 1.0}
FAULT_KEYS = ("policy", "frames", "references", "faults", "hits", "evictions")


def parse_time(text: str) -> float:
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]*)?|\.[0-9]+) ?([mµun]?s)", text.replace("μ", "µ"))
    if not match and text != "0":
        raise argparse.ArgumentTypeError(f"'{text}' is not a time such as 200ns, 25us or 8ms")
    return float(match[1]) * NANOSECONDS[match[2]] if match else 0


def format_time(nanoseconds: float) -> str:
    unit = next((unit for unit, size in NANOSECONDS.items() if nanoseconds >= size), "ns")
    value = nanoseconds / NANOSECONDS[unit]
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    formats = group.add_mutually_exclusive_group()
    formats.add_argument("--json", action="store_true", help="print JSON instead of a table")
    formats.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    markup.add_arguments(formats)
    group.add_argument("--faults-only", action="store_true", help="leave out transfers and costs; "
                       "then opt takes one pass for any number of frame counts, as lru does")
    group = parser.add_argument_group("costs (a fault that reads k pages takes Tw + k * Ttr)")
    for flag, default, text in (("--memory-time", "200ns", "a reference that does not fault"),
                                ("--fault-time", "8ms", "Tw, the wait for one request"),
                                ("--transfer-time", "0", "Ttr, the transfer of one page"),
                                ("--write-time", "0", "writing a dirty page back")):
        group.add_argument(flag, type=parse_time, default=default, metavar="TIME",
                           help=f"{text} (default: {default})")


def with_costs(row: Record, args: argparse.Namespace) -> Record:
    """Adds the sum of h(k) over all faults, and the effective access time."""
    cost = (row["faults"] * args.fault_time + row["reads"] * args.transfer_time
            + row["writes"] * args.write_time)
    access = (row["hits"] * args.memory_time + cost) / row["references"]
    row = row | {"cost_ns": round(cost), "access_ns": round(access, 3)}
    for key in ("hits", "evictions"):  # scripts count on the places of the CSV's other columns
        row[key] = row.pop(key)
    return row


def faults_of(row: Record) -> Record:
    return {key: row[key] for key in FAULT_KEYS}


def finished(row: Record, args: argparse.Namespace) -> Record:
    """The row as the user asked for it."""
    return faults_of(row) if args.faults_only else with_costs(row, args)


def anomalies(rows: Sequence[Record]) -> list[str]:
    """The first rise of each policy's faults, among rows in order of frames."""
    found: dict[str, str] = {}
    for fewer, more in itertools.pairwise(rows):
        if fewer["policy"] == more["policy"] and more["faults"] > fewer["faults"]:
            found.setdefault(more["policy"], (
                f"Belady's anomaly: {more['policy']} has {fewer['faults']:,} faults with "
                f"{fewer['frames']:,} frames, but {more['faults']:,} with {more['frames']:,}"))
    return list(found.values())


def traffic_cells(row: Record) -> dict[str, str]:
    cells = {key: f"{row[key]:,}" for key in ("reads", "writes")}
    if row["prefetch"] != "none":
        cells |= {"used": f"{row['prefetch_used']:,}", "wasted": f"{row['prefetch_wasted']:,}"}
    if "mean_resident" in row:
        cells["resident"] = f"{row['mean_resident']:,.2f}"
    return cells | {"cost": format_time(row["cost_ns"]), "access": format_time(row["access_ns"])}


def cells_of(row: Record) -> dict[str, str]:
    cells = {"policy": row["policy"]}
    cells |= {key: f"{row[key]:,}" for key in ("frames", "references", "faults")}
    cells["rate"] = f"{row['faults'] / row['references']:.2%}"
    if "cost_ns" in row:
        cells |= traffic_cells(row)
    return cells | {key: f"{row[key]:,}" for key in ("hits", "evictions")}


def print_rows(rows: Sequence[Record], args: argparse.Namespace) -> None:
    shown = tables.OnDemand(lambda row: finished(row, args), rows)
    cells = tables.OnDemand(lambda at: list(cells_of(shown[at - 1]).values() if at
                                            else cells_of(shown[0])), range(len(rows) + 1))
    style, for_programs = markup.from_args(args), args.json or args.csv
    tables.print_results(args, shown, style.table_lines(cells))
    for line in anomalies(rows):
        if for_programs:
            note(line)
        else:
            print("\n" * (args.markdown or args.latex) + style.paragraph(line))
