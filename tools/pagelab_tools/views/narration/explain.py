"""--explain: one plain line for each event that a student would ask about."""

import argparse
from dataclasses import dataclass
from typing import Sequence

from ...machine.events import records
from ...machine.events.records import Event, EventType, FaultKind, ProcessNames
from ...machine.link import Sink
from .wording import tell

TOPICS: dict[int, str] = {
    EventType.FAULT: "fault",
    EventType.REFUSED: "refusal",
    EventType.LOAD: "load",
    EventType.VICTIM: "victim",
    EventType.WRITE: "write-back",
    EventType.EVICTED: "eviction",
    EventType.COPY: "copy",
    EventType.SUSPEND: "suspend",
    EventType.RESUME: "resume",
    EventType.PLACE: "place",
    EventType.MIGRATE: "migrate",
    EventType.NODE: "node",
    EventType.SEGMENT: "segment",
}
ABOUT_NO_PAGE = (EventType.SUSPEND, EventType.RESUME, EventType.NODE, EventType.SEGMENT)
FAULT_WORDS: dict[int, str] = {kind: kind.name.lower() for kind in FaultKind}
KINDS = [*TOPICS.values(), *FAULT_WORDS.values()]


@dataclass(frozen=True)
class Filter:
    """Which events to tell. An empty field lets everything through."""

    kinds: frozenset[str] = frozenset()
    processes: frozenset[str] = frozenset()  # numbers and names
    addresses: range | None = None

    def passes(self, event: Event, topic: str, name: str) -> bool:
        words = {topic}
        if event.type == EventType.FAULT:
            words.add(FAULT_WORDS.get(event.detail, topic))
        if self.kinds and not self.kinds & words:
            return False
        if self.processes and not self.processes & {str(event.pid), name}:
            return False
        if self.addresses is None:
            return True
        # A fault has the exact address and a victim only the page's, so compare pages.
        first, last = self.addresses[0], self.addresses[-1]
        shift = records.PAGE_SHIFT
        return (event.type not in ABOUT_NO_PAGE
                and first >> shift <= event.address >> shift <= last >> shift)


class Narrator:
    """Takes records as they arrive, and writes a line for each that passes the filter."""

    MASK = records.mask_of([*map(EventType, TOPICS), *ProcessNames.TYPES])

    def __init__(self, wanted: Filter, output: Sink, command: Sequence[str] = ()) -> None:
        self._wanted = wanted
        self._output = output
        self._names = ProcessNames(command)

    def receive(self, data: bytes) -> None:
        self._output("".join(map(self._line, records.decode(data))).encode())

    def _line(self, event: Event) -> str:
        self._names.follow(event)
        topic = TOPICS.get(event.type)
        name = self._names.name(event.pid)
        if topic is None or not self._wanted.passes(event, topic, name):
            return ""
        sentence = tell(event)
        if not sentence:  # a demanded page's load, of which its fault has told
            return ""
        who = f"{name}[{event.pid}]" if event.pid else "kernel"
        return f"{event.time_us / 1000:10.3f} ms  {who:<12} {topic:<10} {sentence}\n"


def parse_words(text: str) -> frozenset[str]:
    return frozenset(text.split(","))


def parse_kinds(text: str) -> frozenset[str]:
    kinds = parse_words(text)
    for kind in sorted(kinds.difference(KINDS)):
        raise argparse.ArgumentTypeError(f"no kind {kind!r}; choose from {', '.join(KINDS)}")
    return kinds


def parse_addresses(text: str) -> range:
    """START-END in hexadecimal with END excluded, as pmap prints areas, or one address."""
    start, dash, end = text.partition("-")
    try:
        addresses = range(int(start, 16), int(end, 16) if dash else int(start, 16) + 1)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a hexadecimal address or range, such as 8048000-8050000") from None
    if not addresses:
        raise argparse.ArgumentTypeError(f"{text!r} is empty: END must be above START")
    return addresses


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("explaining a run (each filter implies --explain)")
    group.add_argument("--explain", action="store_true",
                       help="print a line for each fault, victim, write-back, eviction and so on")
    group.add_argument("--explain-kind", type=parse_kinds, default=frozenset(), metavar="A,B",
                       help="only these: " + ", ".join(KINDS))
    group.add_argument("--explain-process", type=parse_words, default=frozenset(), metavar="A,B",
                       help="only these processes, by number or name")
    group.add_argument("--explain-range", type=parse_addresses, metavar="START-END",
                       help="only pages in this range of hexadecimal addresses")


def filter_from(args: argparse.Namespace) -> Filter | None:
    """The filter that the options describe, or None if they ask for no explanation."""
    wanted = Filter(args.explain_kind, args.explain_process, args.explain_range)
    return wanted if args.explain or wanted != Filter() else None
