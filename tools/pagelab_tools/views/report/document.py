"""Puts the files of page/ and a run's events into one HTML file.

The records go in compressed and otherwise untouched, and the page does all the analysis, since it
has to redo that at every zoom.
"""

import shlex
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from ...machine.events.log import EventLog
from ...machine.events.records import RECORD, Event, EventType, ProcessNames
from ..pictures import bundle

PAGE = Path(__file__).with_name("page")
COMPRESSION = 5  # higher levels take much longer, for little
TYPE_OFFSET = 8  # in a record
LONGEST_TITLE = 160


@dataclass
class Report:
    title: str
    subtitle: str
    content: bytes  # compressed: a run's records, or a trace's steps
    notices: list[str] = field(default_factory=list)
    process_names: dict[int, str] = field(default_factory=dict)
    window: int | None = None  # of the working set; only a trace has one


def report_on_run(log: EventLog) -> Report:
    report = Report(shlex.join(log.command), shlex.join(log.options),
                    zlib.compress(log.records, COMPRESSION))
    names, running = ProcessNames(log.command), set()
    for index, number in enumerate(log.records[TYPE_OFFSET::RECORD.size]):
        if number in (*ProcessNames.TYPES, EventType.EXIT):
            event = Event._make(RECORD.unpack_from(log.records, index * RECORD.size))
            names.follow(event)
            report.process_names[event.pid] = names.name(event.pid)
            running.add(event.pid)
            if number == EventType.EXIT:
                running.remove(event.pid)
    kept = len(log.records) // RECORD.size
    if log.dropped:
        report.notices.append(f"The last {log.dropped:,} of {kept + log.dropped:,} events were "
                              "dropped, and nothing here counts them; --max-events keeps more.")
    elif running:
        report.notices.append("The events end before the run did: it was stopped, or its log was "
                              "cut short.")
    elif not kept:
        report.notices.append("The run has no events.")
    return report


def render(report: Report) -> str:
    title = report.title
    about = {"title": title[:LONGEST_TITLE] + ("…" if title[LONGEST_TITLE:] else ""),
             "subtitle": report.subtitle, "notices": report.notices,
             "processNames": report.process_names, "window": report.window}
    return bundle.render(PAGE, {"about": about}, content=bundle.base64_of(report.content))
