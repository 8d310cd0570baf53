"""The records of kernel/abi/event.h, which says what each field means for each type."""

import os
import struct
from enum import IntEnum
from typing import Iterable, Iterator, NamedTuple, Sequence

FORMAT_VERSION = 1
RECORD = struct.Struct("<QBBHIII")
PAGE_SHIFT = 12
NO_FRAME = 0xFFFFFFFF
LONGEST_NAME = 15  # of a process, in bytes

FAULT_WAS_WRITE, FAULT_WAS_MAJOR, FAULT_LEFT_READ_ONLY = 1, 2, 4
BIT_REFERENCED, BIT_DIRTY = 1, 2
BITS_SEEN, BITS_CLEARED = 0, 1
LOAD_DEMANDED, LOAD_AHEAD, LOAD_TAKEN_BACK, LOAD_AT_START = range(4)
(VICTIM_CHOSEN, VICTIM_RELEASED, VICTIM_SUSPENDED, VICTIM_NODE_FULL, VICTIM_PREFETCHER,
 VICTIM_ADVISED, VICTIM_OVERRULED) = range(7)
(REFUSED_UNMAPPED, REFUSED_STACK_OVERFLOW, REFUSED_FORBIDDEN, REFUSED_PAST_END, REFUSED_DISK_ERROR,
 REFUSED_DISK_FULL) = range(1, 7)
SEGMENT_IN, SEGMENT_OUT, SEGMENT_MOVED, SEGMENT_DESTROYED = range(4)
STORE_SWAP, STORE_FILE = 0, 1
USE_PROGRAM, USE_HEAP, USE_STACK, USE_FILE, USE_ANONYMOUS, USE_MOVED = range(6)


class EventType(IntEnum):
    FAULT = 0
    LOAD = 1
    VICTIM = 2
    FREE = 3
    READ = 4
    WRITE = 5
    COPY = 6
    SUSPEND = 7
    RESUME = 8
    SAMPLE = 9
    BITS = 10
    HAND = 11
    DISK = 12
    FORK = 13
    NAME = 14
    EXIT = 15
    REFERENCE = 16
    AREA = 17
    AREA_NAME = 18
    PLACE = 19
    MIGRATE = 20
    NODE = 21
    SEGMENT = 22
    EVICTED = 23
    TICK = 24
    SCORE = 25
    REFUSED = 26
    RESIDENT = 27


class FaultKind(IntEnum):
    ZERO = 0
    FILE = 1
    SWAP = 2
    COW = 3
    REUSE = 4
    SOFT = 5


class Event(NamedTuple):
    time_us: int
    type: int
    detail: int = 0
    pid: int = 0
    address: int = 0
    frame: int = 0
    value: int = 0


def decode(records: bytes) -> Iterator[Event]:
    return map(Event._make, RECORD.iter_unpack(records))


def types_in(records: bytes | bytearray) -> bytes | bytearray:
    """Each record's type, without the cost of decoding them."""
    return records[struct.calcsize("<Q")::RECORD.size]


def encode(events: Iterable[Event]) -> bytes:
    return b"".join(RECORD.pack(*event) for event in events)


def mask_of(types: Iterable[EventType]) -> int:
    """The value of the kernel setting `events` that turns on these types."""
    return sum(1 << number for number in set(types))


class ProcessNames:
    """Follows FORK and NAME events to know what each process is called now."""

    TYPES = (EventType.FORK, EventType.NAME)

    def __init__(self, command: Sequence[str] = ()) -> None:
        """The first process faults while exec builds it, before the kernel has named it."""
        self._first = os.fsencode(os.path.basename(command[0]))[:LONGEST_NAME] if command else b""
        self._names: dict[int, bytes] = {}

    def follow(self, event: Event) -> None:
        if event.type == EventType.FORK:
            self._names[event.pid] = self._names.get(event.value, self._first)
        elif event.type == EventType.NAME:
            piece = struct.pack("<III", event.address, event.frame, event.value).rstrip(b"\0")
            self._names[event.pid] = self._names.get(event.pid, b"")[:event.detail] + piece

    def name(self, pid: int) -> str:
        """The name, or "" if unknown. Control characters are replaced, so it is safe to print."""
        text = self._names.get(pid, b"").decode(errors="replace")
        return "".join(letter if letter.isprintable() else "?" for letter in text)
