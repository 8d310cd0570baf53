"""What a refusal says: the cause, the first lines with their columns, and options that work.

Each option is tried before it is advised, and is shown with what it gives.
"""

import collections
import dataclasses
import itertools
import re
from typing import Callable, Iterator, Sequence

from ...base.errors import PagelabError
from ...base.tables import aligned
from . import lists, tables, words
from .formats import Advice, Choices, Unclear
from .records import Grid
from .tables import Line
from .text import show, without_comments

SHOWN_LINES, SHOWN_COLUMNS, SHOWN_CELL = 5, 8, 18
MOST_ADVISED = 5
MOST_OPTIONS = 2  # in one advice

Trial = Callable[[Choices], str]  # says what the choices make of the sample, or raises


def preview(sample: str, at_fault: int) -> str:
    shown = list(itertools.islice(tables.lines_of(sample), SHOWN_LINES))
    if shown and at_fault > shown[-1].number:
        shown += [Line(at_fault, line.strip()[:tables.LONGEST_LINE])
                  for line in sample.split("\n", at_fault)[at_fault - 1:at_fault] if line.strip()]
    rows = [line.visible_cells(line.delimiter) for line in shown]
    width = min(max(map(len, rows), default=0), SHOWN_COLUMNS)
    table = [["line", *(f"column {at}" if at == 1 else str(at) for at in range(1, width + 1)), ""]]
    for line, cells in zip(shown, rows):
        table.append([str(line.number), *(show(cell, SHOWN_CELL) for cell in cells[:width]),
                      *[""] * (width - len(cells)), "..." * (len(cells) > width)])
    return aligned(table) if shown else ""


def is_command(line: Line) -> bool:
    """Such as "START 1"."""
    return bool(re.match(r"[A-Z]{3,}\b", line.text)) and not words.is_access(line.words[0])


def columns_by_keyword(lines: Sequence[Line]) -> list[Advice]:
    """For a log of commands, of which the commonest is a reference."""
    commands = [line.words for line in lines if is_command(line) and len(line.words) > 1]
    if len(commands) * 2 <= len(lines) or len(commands) < 3:
        return []
    [(keyword, _)] = collections.Counter(row[0] for row in commands).most_common(1)
    return Grid([row for row in commands if row[0] == keyword], 0).readings({0: keyword})


def columns_by_contents(lines: Sequence[Line]) -> list[Advice]:
    """For rows that something shows to be a table's: a header that names nothing known, commands
    among them, colons between their numbers, or a column of other things."""
    kept = [line for line in lines if not is_command(line)] or lines
    headed = tables.is_title(kept[0]) and not kept[0].has_number_cell()
    delimiter = ":" if len(kept[-1].words) == 1 else kept[-1].delimiter
    rows = [line.visible_cells(delimiter) for line in kept]
    if len(set(map(len, rows))) > 1 or len(rows) < 2 + headed or len(rows[0]) < 2:
        return []
    grid = Grid(rows[headed:], 0)
    has_labels = grid.where("is_numeric") and any(
        not (column.is_access or column.is_numeric or any(map(str.isdigit, column.distinct)))
        for column in grid.columns)
    is_table = headed or len(kept) < len(lines) or delimiter == ":" or has_labels
    return grid.readings() if is_table else []


def lines_by_shape(lines: Sequence[Line], at_fault: int) -> list[Advice]:
    """For a few lines above or below rows that are alike, and for a bad last line."""
    rows = max((list(alike) for _, alike in itertools.groupby(lines, lambda line: len(line.words))),
               key=len)
    start = lines.index(rows[0])
    start -= start > 0 and tables.is_title(lines[start - 1])  # which may be their header
    if len(lines) > 1 and at_fault == lines[-1].number:
        return [lists.span(lines[:-1], lines[-1])]
    if 3 <= len(rows) < len(lines) <= len(rows) + lists.MOST_SETTINGS:
        return [lists.span(lines[start:lines.index(rows[-1]) + 1], lines[-1])]
    return []


def working(advised: Sequence[Advice], choices: Choices, trial: Trial,
            given: Advice) -> Iterator[tuple[str, str]]:
    """An option that only raises the next question is advised together with its answers."""
    for advice in advised:
        options = given | advice
        if len(options) > MOST_OPTIONS or len(options) == len(given) or any(
                getattr(choices, key) for key in options if key != "format"):
            continue
        try:
            outcome = trial(dataclasses.replace(choices, **options))  # type: ignore[arg-type]
            yield " ".join(f"--{key} {value}" for key, value in options.items()), outcome
        except Unclear as next_question:
            yield from working(next_question.advice, choices, trial, options)
        except PagelabError:
            continue


def refusal(name: str, problem: Unclear, sample: str, choices: Choices,
            trial: Trial) -> PagelabError:
    sample = "".join(without_comments([sample], []))
    lines, advised = tables.first_lines(sample), list(problem.advice)
    if lines and not any("columns" in advice for advice in advised):
        by_columns = columns_by_keyword(lines) or columns_by_contents(lines)
        if not advised:
            advised = by_columns + lines_by_shape(lines, problem.line)
        elif by_columns:  # then all the rows belong together
            advised = by_columns + [advice for advice in advised if "lines" not in advice]
    found = dict(itertools.islice(working(advised, choices, trial, {}), MOST_ADVISED))
    width = max(map(len, found), default=0)
    body = preview(sample, problem.line).splitlines()
    body += ["Say what it is:"] * bool(found)
    body += [f"{options:<{width}}  {outcome}" for options, outcome in found.items()]
    if len(lines) > 1:
        body.append("(--columns names each column, or skips it with -; --lines chooses the lines.)")
    return PagelabError("\n  ".join([f"{name}:{problem.line}: {problem}", *body]))
