"""The report on a run of the kernel, from its events."""

import shlex

from ...machine.events.log import EventLog
from ...machine.events.records import RECORD, Event, EventType, ProcessNames, types_in
from .document import Report


def totals_of(log: EventLog) -> dict[EventType, int]:
    """The summary's totals, as far as the log has the events that they count."""
    tally = log.tally
    # A victim may be taken back, and logs of older releases do not say which ones really went.
    has_evictions = tally[EventType.EVICTED] or not tally[EventType.VICTIM]
    kinds = [EventType.FAULT, EventType.EVICTED if has_evictions else EventType.VICTIM,
             EventType.READ, EventType.WRITE,
             *(kind for kind in (EventType.DISK, EventType.SUSPEND) if tally[kind])]
    return {kind: tally[kind] for kind in kinds if log.was_asked_for(kind)}


def report_on_run(log: EventLog) -> Report:
    report = Report(shlex.join(log.command), shlex.join(log.options), log.records, totals_of(log))
    names, running = ProcessNames(log.command), set()
    for index, number in enumerate(types_in(log.records)):
        if number in (*ProcessNames.TYPES, EventType.EXIT):
            event = Event._make(RECORD.unpack_from(log.records, index * RECORD.size))
            names.follow(event)
            report.process_names[event.pid] = names.name(event.pid)
            running.add(event.pid)
            if number == EventType.EXIT:
                running.remove(event.pid)
    kept, total = len(log.records) // RECORD.size, log.tally.total()
    if kept < total:
        report.notices.append(f"The last {total - kept:,} of {total:,} events were dropped: only "
                              "the totals at the top count them. --max-events keeps more.")
    elif running and log.was_asked_for(EventType.EXIT):
        report.notices.append("The events end before the run did: it was stopped, or its log was "
                              "cut short.")
    elif not kept:
        report.notices.append("The run has no events.")
    return report
