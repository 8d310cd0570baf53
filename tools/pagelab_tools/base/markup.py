"""Headings, sentences and tables as plain text, Markdown or LaTeX. What goes in stays text."""

import argparse
import re
import shutil
import textwrap
import unicodedata
from typing import Iterator, Sequence

from . import tables
from .tables import widths_of

Rows = Sequence[Sequence[str]]  # the first is the header

PAPER_WIDTH = 74  # characters in a small font, on a line of LaTeX's article at 10 to 12 pt
COLUMN_GAP = 1.5
LEAST_BLANK = 3


def pieces(rows: Rows, height: int) -> Iterator[Rows]:
    """A table, cut to fit on paper. Each piece repeats the header and the first column."""
    first, *widths = (width + COLUMN_GAP for width in widths_of(rows))
    groups: list[list[int]] = [[]]
    for column, width in enumerate(widths):
        if groups[-1] and first + sum(widths[each] for each in groups[-1]) + width > PAPER_WIDTH:
            groups.append([])
        groups[-1].append(column)
    for group in groups:
        for top in range(1, max(len(rows), 2), height):
            yield [[row[0], *(row[1 + column] for column in group)]
                   for row in (rows[0], *rows[top:top + height])]


def with_blanks(rows: Rows) -> Rows:
    """Short rows get cells to write in, as wide as the paper allows."""
    count, first = len(rows[0]), max(len(row[0]) for row in rows)
    room = max(LEAST_BLANK, (PAPER_WIDTH - first) // count - 2)
    return [[*row, *[" " * room] * (count - len(row))] for row in rows]


class Text:
    suffix = ".txt"

    def width(self) -> int:
        """Of the widest grid, in characters."""
        return shutil.get_terminal_size((100, 24)).columns

    def heading(self, text: str) -> str:
        return text

    def paragraph(self, text: str) -> str:
        return "\n".join(textwrap.fill(line, 100, break_on_hyphens=False)
                         for line in text.splitlines())

    def items(self, lines: Sequence[str]) -> str:
        return "\n".join(lines)

    def listing(self, lines: Sequence[str], numbered: bool = False) -> str:
        """Items that may each take several lines."""
        marks = [f"{number + 1}. " if numbered else "- " for number in range(len(lines))]
        return "\n".join(textwrap.fill(line, 100, initial_indent=mark, break_on_hyphens=False,
                                       subsequent_indent=" " * len(mark))
                         for mark, line in zip(marks, lines))

    def code(self, line: str) -> str:
        return "    " + line

    def table_lines(self, rows: Rows) -> Iterator[str]:
        return tables.aligned_lines(rows)

    def table(self, rows: Rows) -> str:
        return "\n".join(self.table_lines(rows))

    def grid(self, rows: Rows) -> str:
        """A table whose cells, padded alike, line up only in a fixed-width font."""
        return "\n".join("".join(row).rstrip() for row in rows)

    def form(self, rows: Rows) -> str:
        """A table to fill in by hand: see with_blanks."""
        return "\n\n".join(map(self.boxes, pieces(with_blanks(rows), 20)))

    def boxes(self, rows: Rows) -> str:
        widths = widths_of(rows)
        rule = "".join("+" + "-" * (width + 2) for width in widths) + "+"
        return rule + "".join(f"\n| {' | '.join(map(str.ljust, row, widths))} |\n{rule}"
                              for row in rows)

    def document(self, pages: Sequence[str]) -> str:
        """A whole file, in which each of these starts a new page."""
        return "\n\f\n".join(pages) + "\n"


class Markdown(Text):
    suffix = ".md"

    def escape(self, text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|&#~$]", r"\\\g<0>", " ".join(text.split()))

    def width(self) -> int:
        return 1 << 30  # a page scrolls

    def heading(self, text: str) -> str:
        return "### " + self.escape(text)

    def paragraph(self, text: str) -> str:
        return self.escape(text)

    def items(self, lines: Sequence[str]) -> str:
        return "\n".join("- " + self.escape(line) for line in lines)

    def listing(self, lines: Sequence[str], numbered: bool = False) -> str:
        return "\n".join(f"{number}. {self.escape(line)}"
                         for number, line in enumerate(lines, 1)) if numbered else self.items(lines)

    def table_lines(self, rows: Rows, alignment: str = "--:") -> Iterator[str]:
        for at, row in enumerate(rows):
            yield f"| {' | '.join(map(self.escape, row))} |"
            if at == 0:
                yield f"| {' | '.join(['---', *[alignment] * (len(row) - 1)])} |"

    def grid(self, rows: Rows) -> str:
        return "\n".join(self.table_lines(rows, "---"))

    def form(self, rows: Rows) -> str:
        return self.grid(with_blanks(rows))

    def document(self, pages: Sequence[str]) -> str:
        return "\n\n---\n\n".join(pages) + "\n"


class Latex(Text):
    """A fragment for \\input, which needs no packages."""

    suffix = ".tex"
    NAMED = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater",
             "|": "bar", "µ": "mu", "`": "asciigrave", "'": "quotesingle", "×": "times"}
    SET_AS_THEY_ARE = re.compile("[ -~µ×ßæøœłıÆØŒŁ]")
    ACCENTED = re.compile("[a-zA-Z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")

    def settable(self, letter: str) -> str:
        """LaTeX stops at a letter that its fonts lack, so that loses its accents, or becomes ?."""
        parts = unicodedata.normalize("NFD", letter)
        if self.SET_AS_THEY_ARE.match(letter) or (self.ACCENTED.fullmatch(parts)
                                                  and letter < "\u0180"):
            return letter
        return parts[0] if self.SET_AS_THEY_ARE.match(parts) else "?"

    def escape(self, text: str) -> str:
        text = "".join(f"\\text{self.NAMED[letter]}{{}}" if letter in self.NAMED
                       else "\\" + letter if letter in "&%$#_{}"
                       else f"{{{letter}}}" if letter in "[]*" else letter
                       for letter in map(self.settable,
                                         unicodedata.normalize("NFC", " ".join(text.split()))))
        text = re.sub('"([^"]*)"', r"``\1''", text)
        return re.sub("-(?=-)", "-{}", text)  # two would make a dash

    def width(self) -> int:
        return PAPER_WIDTH - 6  # a grid's columns have rules between them

    def heading(self, text: str) -> str:
        return f"{{\\raggedright\\subsection*{{{self.escape(text)}}}}}"

    def paragraph(self, text: str) -> str:
        """Ragged, since numbers cannot be hyphenated."""
        return f"{{\\raggedright {self.escape(text)}\\par\\smallskip}}"

    def items(self, lines: Sequence[str]) -> str:
        return self.listing(lines)

    def listing(self, lines: Sequence[str], numbered: bool = False) -> str:
        name = "enumerate" if numbered else "itemize"
        return "\n".join([f"\\begin{{{name}}}\\raggedright\\setlength{{\\itemsep}}{{0pt}}",
                          *(f"\\item {self.escape(line)}" for line in lines), f"\\end{{{name}}}"])

    def code(self, line: str) -> str:
        return f"\\begin{{flushleft}}\\ttfamily {self.escape(line)}\\end{{flushleft}}"

    def tabular(self, rows: Rows, columns: str, setup: str = "", rule: str = "") -> str:
        header, *body = (" & ".join(map(self.escape, row)) + " \\\\" for row in rows)
        return "\n".join([f"\\begin{{flushleft}}\\footnotesize{setup}",
                          "\\setlength{\\tabcolsep}{3pt}", f"\\begin{{tabular}}{{{columns}}}",
                          "\\hline", header, "\\hline", f"{rule}\n".join(body), "\\hline",
                          "\\end{tabular}", "\\end{flushleft}"])

    def table_lines(self, rows: Rows) -> Iterator[str]:
        for at, piece in enumerate(pieces(rows, 40)):
            yield "\n" * (at > 0) + self.tabular(piece, "l" + "r" * (len(piece[0]) - 1))

    def grid(self, rows: Rows) -> str:
        """The typewriter font has a > of its own, which is narrower than the one by name."""
        return self.tabular(rows, "|".join("l" * len(rows[0])), "\\ttfamily").replace(
            "\\textgreater{}", ">")

    def boxes(self, rows: Rows) -> str:
        """In the typewriter font, a letter is half an em wide."""
        columns = "".join(f"|p{{{width / 2}em}}" for width in widths_of(rows)) + "|"
        return self.tabular(rows, columns, "\\ttfamily\\renewcommand{\\arraystretch}{2}",
                            rule=" \\hline")

    def document(self, pages: Sequence[str]) -> str:
        return ("\\documentclass{article}\n\\pagestyle{empty}\n\\begin{document}\n"
                + "\n\n\\newpage\n".join(pages) + "\n\\end{document}\n")


def add_arguments(formats: "argparse._MutuallyExclusiveGroup") -> None:
    formats.add_argument("--markdown", action="store_true", help="print Markdown")
    formats.add_argument("--latex", action="store_true", help="print LaTeX, to \\input in a sheet")


def from_args(args: argparse.Namespace) -> Text:
    return Markdown() if args.markdown else Latex() if args.latex else Text()
