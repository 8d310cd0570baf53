"""Results as a table for people, or as CSV or JSON for programs."""

import argparse
import csv
import io
import json
import sys
from typing import Iterable, Mapping, Sequence

from . import plots
from .host import check_output_path

Value = str | int | float | bool | None
Row = Mapping[str, Value]

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
PLOT_FORMATS = (".svg", ".png", ".pdf")


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Text in columns, the first to the left and the others to the right."""
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join(
        "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for first, *rest in rows)


def csv_cell(value: Value) -> Value:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return "'" + value
    return int(value) if isinstance(value, bool) else value


def csv_text(rows: Iterable[Iterable[Value]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()


def print_csv(rows: Sequence[Row]) -> None:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    sys.stdout.write(csv_text([keys, *(map(row.get, keys) for row in rows)]))


def print_results(args: argparse.Namespace, rows: Sequence[Row], table: str) -> None:
    if args.csv:
        print_csv(rows)
    else:
        print(json.dumps(rows, indent=2) if args.json else table)


def parse_plot_path(text: str) -> str:
    if not text.lower().endswith(PLOT_FORMATS):
        raise argparse.ArgumentTypeError(f"'{text}' must end in one of {', '.join(PLOT_FORMATS)}")
    check_output_path(text)
    plots.check_available()
    return text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    formats = group.add_mutually_exclusive_group()
    formats.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    formats.add_argument("--json", action="store_true", help="print JSON instead of a table")
    group.add_argument("--plot", type=parse_plot_path, action="append", default=[], metavar="FILE",
                       help="also draw FILE.svg, FILE.png or FILE.pdf; repeatable")
