"""Headings, sentences and tables as plain text, Markdown or LaTeX. What goes in stays text."""

import argparse
import re
import shutil
import textwrap
from typing import Sequence

from . import tables

Rows = Sequence[Sequence[str]]  # the first is the header


class Text:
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

    def code(self, line: str) -> str:
        return "    " + line

    def table(self, rows: Rows) -> str:
        return tables.aligned(rows)

    def grid(self, rows: Rows) -> str:
        """A table whose cells, padded alike, line up only in a fixed-width font."""
        return "\n".join("".join(row).rstrip() for row in rows)


class Markdown(Text):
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

    def table(self, rows: Rows, alignment: str = "--:") -> str:
        header, *body = ([self.escape(cell) for cell in row] for row in rows)
        rule = ["---", *[alignment] * (len(header) - 1)]
        return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))

    def grid(self, rows: Rows) -> str:
        return self.table(rows, "---")


class Latex(Text):
    """A fragment for \\input, which needs no packages."""

    NAMED = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater",
             "|": "bar", "µ": "mu", "`": "asciigrave", "'": "quotesingle"}

    def escape(self, text: str) -> str:
        text = "".join(f"\\text{self.NAMED[letter]}{{}}" if letter in self.NAMED
                       else "\\" + letter if letter in "&%$#_{}"
                       else f"{{{letter}}}" if letter in "[]*" else letter
                       for letter in " ".join(text.split()))
        return re.sub("-(?=-)", "-{}", text)  # two would make a dash

    def width(self) -> int:
        return 74

    def heading(self, text: str) -> str:
        return f"\\subsection*{{{self.escape(text)}}}"

    def paragraph(self, text: str) -> str:
        return "\\noindent " + self.escape(text)

    def items(self, lines: Sequence[str]) -> str:
        return "\n".join(["\\begin{itemize}", *(f"\\item {self.escape(line)}" for line in lines),
                          "\\end{itemize}"])

    def code(self, line: str) -> str:
        return f"\\begin{{flushleft}}\\ttfamily {self.escape(line)}\\end{{flushleft}}"

    def table(self, rows: Rows, column: str = "r", font: str = "") -> str:
        header, *body = (" & ".join(map(self.escape, row)) + " \\\\" for row in rows)
        return "\n".join([f"\\begin{{flushleft}}\\footnotesize{font}",
                          "\\setlength{\\tabcolsep}{3pt}",
                          f"\\begin{{tabular}}{{l{column * (len(rows[0]) - 1)}}}", "\\hline",
                          header, "\\hline", *body, "\\hline", "\\end{tabular}",
                          "\\end{flushleft}"])

    def grid(self, rows: Rows) -> str:
        return self.table(rows, "|l", "\\ttfamily")


def add_arguments(formats: "argparse._MutuallyExclusiveGroup") -> None:
    formats.add_argument("--markdown", action="store_true", help="print Markdown")
    formats.add_argument("--latex", action="store_true", help="print LaTeX, to \\input in a sheet")


def from_args(args: argparse.Namespace) -> Text:
    return Markdown() if args.markdown else Latex() if args.latex else Text()
