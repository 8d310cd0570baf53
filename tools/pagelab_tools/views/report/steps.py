"""Packs the lines of `pagelab sim --steps --json` for the report, whose trace.js reads them.

Parsing a million lines would take Python many times longer than the simulation does, so they are
handled only as large pieces of text.
"""

import re
import zlib
from typing import Iterable

from .document import COMPRESSION, Report

# What the page can work out from earlier lines, or does not show.
NEEDLESS = [re.compile(pattern) for pattern in (
    rb'"t":\d+,(?="page")',                # the time
    rb',"write":0,"fault":0,"frame":\d+',  # the frame of a hit
    rb',"[^"]*"(?=,[01]\])',               # the name of a victim
    rb',"scores":\[[-\d,\[\]]*\]')]


def shorten(lines: bytes) -> bytes:
    for pattern in NEEDLESS:
        lines = pattern.sub(b"", lines)
    return lines


def count_events(lines: bytes) -> int:
    """Each reference is one, and so is each change to a frame."""
    return lines.count(b'"page":') + lines.count(b"[") - lines.count(b"[[")


def first_lines(lines: bytes, events: int) -> bytes:
    """As many lines as it takes to make that many events."""
    kept = bytearray()
    for line in lines.splitlines(keepends=True):
        if events <= 0:
            break
        kept += line
        events -= count_events(line)
    return bytes(kept)


def report_on_trace(title: str, subtitle: str, pieces: Iterable[bytes], references: int,
                    window: int, limit: int) -> Report:
    """Reads pieces of whole lines until they have made `limit` events."""
    packer, packed, kept = zlib.compressobj(COMPRESSION), bytearray(), 0
    for lines in map(shorten, pieces):
        events = count_events(lines)
        if events > limit:
            lines = first_lines(lines, limit)
        packed += packer.compress(lines)
        kept += lines.count(b'"page":')
        limit -= events
        if limit <= 0:
            break
    report = Report(title, f"{subtitle}; {kept:,} references; working set over the last {window:,}",
                    bytes(packed + packer.flush()), window=window)
    if kept < references:
        report.notices.append(f"All but the first {kept:,} references were dropped, and nothing "
                              "here counts them; --max-events keeps more.")
    return report
