"""Results as a table for people, or as CSV or JSON for programs."""

import argparse
import csv
import importlib.util
import io
import json
import sys
from typing import Any, Callable, Iterable, Iterator, Mapping, Sequence, TypeVar

from .errors import FAILED, PagelabError
from .host import check_output_path

Value = str | int | float | bool | None
Row = Mapping[str, Value]
Item = TypeVar("Item")

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
PLOT_FORMATS = (".svg", ".png", ".pdf")


class OnDemand(Sequence[Item]):
    """What `make` gives for each of the sources. None is kept, since there can be millions."""

    def __init__(self, make: Callable[[Any], Item], sources: Sequence[Any]) -> None:
        self._make, self._sources = make, sources

    def __len__(self) -> int:
        return len(self._sources)

    def __getitem__(self, at: Any) -> Any:
        chosen = self._sources[at]
        return OnDemand(self._make, chosen) if isinstance(at, slice) else self._make(chosen)

    def __iter__(self) -> Iterator[Item]:
        return map(self._make, self._sources)


def widths_of(rows: Iterable[Sequence[str]]) -> list[int]:
    return [max(column) for column in zip(*{tuple(map(len, row)) for row in rows})]


def aligned_lines(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Text in columns, the first to the left and the others to the right."""
    widths = widths_of(rows)
    for first, *rest in rows:
        yield "  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()


def aligned(rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(aligned_lines(rows))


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
    sys.stdout.write(csv_text([keys]))
    sys.stdout.writelines(csv_text([map(row.get, keys)]) for row in rows)


def print_json(rows: Sequence[Row]) -> None:
    """One array, written a row at a time."""
    for at, row in enumerate(rows):
        print(",\n " if at else "[\n ", json.dumps(row, indent=2).replace("\n", "\n  "), end="")
    print("\n]" if rows else "[]")


def print_results(args: argparse.Namespace, rows: Sequence[Row],
                  table: str | Iterable[str]) -> None:
    """A long table comes as its lines."""
    if args.csv:
        print_csv(rows)
    elif args.json:
        print_json(rows)
    else:
        for line in [table] if isinstance(table, str) else table:
            print(line)


def parse_plot_path(text: str) -> str:
    """Refuses, before the long work, a plot that could not be drawn after it."""
    if not text.lower().endswith(PLOT_FORMATS):
        raise argparse.ArgumentTypeError(f"'{text}' must end in one of {', '.join(PLOT_FORMATS)}")
    check_output_path(text)
    if importlib.util.find_spec("matplotlib") is None:
        raise PagelabError("--plot needs matplotlib: install python3-matplotlib", FAILED)
    return text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    formats = group.add_mutually_exclusive_group()
    formats.add_argument("--csv", action="store_true", help="print CSV instead of a table")
    formats.add_argument("--json", action="store_true", help="print JSON instead of a table")
    group.add_argument("--plot", type=parse_plot_path, action="append", default=[], metavar="FILE",
                       help="also draw FILE.svg, FILE.png or FILE.pdf; repeatable")
