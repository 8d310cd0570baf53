"""Puts the files of page/ and a run's events into one HTML file.

The records go in compressed and otherwise untouched, and the page does all the analysis, since it
has to redo that at every zoom. Only the totals come ready made: they also count what was dropped.
"""

import zlib
from dataclasses import dataclass, field
from pathlib import Path

from ...machine.events.records import RECORD, EventType
from ..pictures import bundle

PAGE = Path(__file__).with_name("page")
COMPRESSION = 5  # higher levels take much longer, for little
LONGEST_TITLE = 160

# Each is the number of events of one type.
TOTAL_NAMES = {EventType.FAULT: "faults", EventType.VICTIM: "victims chosen",
               EventType.EVICTED: "evictions", EventType.READ: "pages read",
               EventType.WRITE: "pages written", EventType.DISK: "disk requests",
               EventType.SUSPEND: "suspensions"}


@dataclass(frozen=True)
class Scores:
    """How to show the policy's own number for a page."""

    name: str = "the policy's own number"
    bits: int = 0  # if it reads best in binary
    origin: int = 0


@dataclass
class Report:
    title: str
    subtitle: str
    records: bytes | bytearray
    totals: dict[EventType, int]
    notices: list[str] = field(default_factory=list)  # on the report itself
    warnings: list[str] = field(default_factory=list)  # on the run; the terminal has had them
    scores: Scores = Scores()
    process_names: dict[int, str] = field(default_factory=dict)
    # Only a trace has these.
    page_names: list[str] | None = None
    rules: list[str] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)


def pack(records: bytes | bytearray) -> bytes:
    """Each record's first byte, then each one's second, and so on: like bytes compress better."""
    packer = zlib.compressobj(COMPRESSION)
    return b"".join(packer.compress(records[n::RECORD.size])
                    for n in range(RECORD.size)) + packer.flush()


def render(report: Report) -> str:
    title = report.title
    about = {"title": title[:LONGEST_TITLE] + ("…" if title[LONGEST_TITLE:] else ""),
             "subtitle": report.subtitle, "rules": report.rules,
             "notices": report.warnings + report.notices,
             "totals": [{"name": TOTAL_NAMES[kind], "type": kind, "count": count}
                        for kind, count in report.totals.items()],
             "scores": vars(report.scores), "processNames": report.process_names,
             "pageNames": report.page_names, "reasons": report.reasons}
    return bundle.render(PAGE, {"about": about}, content=bundle.base64_of(pack(report.records)))
