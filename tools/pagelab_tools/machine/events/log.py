"""The stored event log, format version 1:

    pagelab-events 1\\n
    one line of JSON: "command" and "options", both lists of words, as given to `pagelab run`,
        and from 1.2.0 on the "release" that wrote it
    the kernel's 24-byte records, to the end of the file

A log may be compressed with gzip afterwards.
"""

import gzip
import io
import json
import os
import re
import zlib
from collections import Counter
from dataclasses import dataclass, field

from ... import VERSION
from ...base.errors import PagelabError
from ..options import RunOptions
from . import records
from .records import RECORD, EventType

MAGIC = b"pagelab-events "
GZIP_MAGIC = b"\x1f\x8b"
MAX_HEADER = 1 << 22

# Recording every reference changes how the kernel pages, so it is left to `pagelab record`.
MASK = records.mask_of(set(EventType) - {EventType.REFERENCE})


@dataclass
class EventLog:
    """A run's events in memory. Those past `limit` are only counted."""

    limit: int
    command: list[str] = field(default_factory=list)
    options: list[str] = field(default_factory=list)
    records: bytearray = field(default_factory=bytearray)
    tally: Counter[int] = field(default_factory=Counter)  # of all events, by type

    def receive(self, data: bytes) -> None:
        room = self.limit * RECORD.size - len(self.records)
        self.records += data[:room]
        self.tally.update(records.types_in(data))

    def was_asked_for(self, kind: EventType) -> bool:
        """False if the run's own --set events=MASK left this type out."""
        masks = [word.removeprefix("events=") for word in self.options
                 if re.fullmatch(r"events=([0-9]{1,10}|0x[0-9a-fA-F]{1,8})", word)]
        return all(int(mask, 16 if "x" in mask else 10) >> kind & 1 for mask in masks)


def option_words(options: RunOptions) -> list[str]:
    """The options of a run without its command, always naming the policy."""
    words = options.to_arguments()[:-len(options.command) - 1]
    return words if options.policy else ["--policy", options.chosen_policy(), *words]


def header(options: RunOptions) -> bytes:
    about = json.dumps({"command": options.command, "options": option_words(options),
                        "release": VERSION})
    return b"%s%d\n%s\n" % (MAGIC, records.FORMAT_VERSION, about.encode())


def open_log(path: str) -> io.BufferedIOBase:
    with open(path, "rb") as file:
        compressed = file.read(len(GZIP_MAGIC)) == GZIP_MAGIC
    return gzip.open(path) if compressed else open(path, "rb")


def is_log(path: str) -> bool:
    if not os.path.isfile(path):  # looking into a pipe would eat the trace in it
        return False
    try:
        with open_log(path) as file:
            return file.read(len(MAGIC)) == MAGIC
    except (OSError, EOFError, zlib.error):
        return False


def read(path: str, limit: int) -> EventLog:
    """A log that was cut short gives the whole events that it has."""
    log = EventLog(limit)
    try:
        with open_log(path) as file:
            log.command, log.options = read_header(path, file)
            while data := file.read(RECORD.size << 16):
                log.receive(data[:len(data) - len(data) % RECORD.size])
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise PagelabError(f"{path}: damaged gzip data: {error}") from None
    return log


def read_header(path: str, file: io.BufferedIOBase) -> tuple[list[str], list[str]]:
    version = file.readline(64).removeprefix(MAGIC).strip().decode(errors="replace")
    if version != str(records.FORMAT_VERSION):
        raise PagelabError(f"{path} is an event log of version {version!r}, and this pagelab "
                           f"reads version {records.FORMAT_VERSION}")
    try:
        about = json.loads(file.readline(MAX_HEADER))
        return list(map(str, about["command"])), list(map(str, about["options"]))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise PagelabError(f"{path}:2: the event log's header is damaged") from None
