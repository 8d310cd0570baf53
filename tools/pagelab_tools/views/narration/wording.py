"""What is said about each event. --explain, the report and the web page all use these sentences.

The pages get WORDING as JSON, and pictures/page/words.js fills in the same fields as `tell` does.
"""

from ...machine.events import records
from ...machine.events.records import Event, EventType, FaultKind

ANY = -1  # the sentence for a `detail` that has none of its own

# By type, then by detail.
SENTENCES: dict[int, dict[int, str]] = {
    EventType.FAULT: {
        FaultKind.ZERO: "{access} at {address}: nothing stored yet, given zeroed frame {frame}",
        FaultKind.FILE: "{access} at {address}: page of a file, {how} frame {frame}",
        FaultKind.SWAP: "{access} at {address}: page on swap, {how} frame {frame}",
        FaultKind.COW: "{access} at {address}: shared page, now has its own copy in frame {frame}",
        FaultKind.REUSE: "{access} at {address}: nothing to copy, frame {frame} made writable",
        FaultKind.SOFT: "{access} at {address}: already has frame {frame}, so no new read",
        ANY: "{access} at {address}: resolved with frame {frame}",
    },
    EventType.REFUSED: {
        records.REFUSED_UNMAPPED: "{access} at {address}: no area holds it, so SIGSEGV",
        records.REFUSED_STACK_OVERFLOW:
            "{access} at {address}: the stack may grow no further, so SIGSEGV",
        records.REFUSED_FORBIDDEN: "{access} at {address}: its area forbids that, so SIGSEGV",
        records.REFUSED_PAST_END: "{access} at {address}: past the end of its file, so SIGBUS",
        records.REFUSED_DISK_ERROR: "{access} at {address}: the page cannot be read, so SIGBUS",
        records.REFUSED_DISK_FULL: "{access} at {address}: no room to store the page, so SIGBUS",
        ANY: "{access} at {address}: refused with a signal",
    },
    EventType.LOAD: {
        records.LOAD_AHEAD: "{page} is put in frame {frame} ahead of need",
        records.LOAD_TAKEN_BACK: "{page} was a victim, but is taken back in frame {frame}",
    },
    EventType.VICTIM: {
        reason: "{page} is to leave frame {frame} ({bits}): " + why for reason, why in {
            records.VICTIM_CHOSEN: "chosen by the policy",
            records.VICTIM_RELEASED: "released by the policy",
            records.VICTIM_SUSPENDED: "its process is suspended",
            records.VICTIM_NODE_FULL: "its node is needed",
            records.VICTIM_PREFETCHER: "the prefetcher wants the frame",
            records.VICTIM_ADVISED: "the program asked for that with madvise",
            records.VICTIM_OVERRULED: "the oldest, since the policy named a page that cannot go",
            ANY: "it is a victim"}.items()},
    EventType.EVICTED: {ANY: "{page} has left frame {frame}, which is free"},
    EventType.TICK: {ANY: "the policy's clock ticks"},
    EventType.WRITE: {
        records.STORE_SWAP: "{page} goes from frame {frame} to swap slot {value}",
        ANY: "{page} goes from frame {frame} to page {value} of its file",
    },
    EventType.COPY: {ANY: "{page} is copied from frame {value} to frame {frame}"},
    EventType.SUSPEND: {ANY: "swapped out by load control, with a working set of {value} pages"},
    EventType.RESUME: {ANY: "runs again, with {value} pages read back"},
    EventType.PLACE: {
        0: "{page} gets frame {frame} on node {value}, which is local",
        ANY: "{page} gets frame {frame} on node {value}, which is remote",
    },
    EventType.MIGRATE: {ANY: "{page} moves from frame {value} to frame {frame}, on node {detail}"},
    EventType.NODE: {ANY: "leaves node {value}, and now runs on node {detail}"},
    EventType.SEGMENT: {
        records.SEGMENT_IN: "{address} is read in from swap: {value} bytes at {frame}",
        records.SEGMENT_OUT:
            "{address} is written to swap: a hole of {value} bytes opens at {frame}",
        records.SEGMENT_MOVED: "{address} slides down: its {value} bytes are now at {frame}",
        ANY: "{address} is destroyed: a hole of {value} bytes opens at {frame}",
    },
}

PHRASES = {
    "read": "read", "write": "write", "major": "read into", "minor": "found in",
    "page": "page {address}", "unmapped": "a cached file page", "bits": "R={r} D={d}",
}

AREA_NAMES = {records.USE_PROGRAM: "program", records.USE_HEAP: "heap", records.USE_STACK: "stack",
              records.USE_FILE: "file", records.USE_ANONYMOUS: "anonymous"}

WORDING = {"sentences": SENTENCES, "phrases": PHRASES, "areas": AREA_NAMES}


def tell(event: Event) -> str:
    """The sentence for an event, or "" if it is not worth one."""
    choices = SENTENCES.get(event.type, {})
    address = f"{event.address:#010x}"
    return choices.get(event.detail, choices.get(ANY, "")).format(
        address=address, frame=event.frame, value=event.value, detail=event.detail,
        access=PHRASES["write" if event.value & records.FAULT_WAS_WRITE else "read"],
        how=PHRASES["major" if event.value & records.FAULT_WAS_MAJOR else "minor"],
        page=PHRASES["page" if event.pid else "unmapped"].format(address=address),
        bits=PHRASES["bits"].format(r=int(bool(event.value & records.BIT_REFERENCED)),
                                    d=int(bool(event.value & records.BIT_DIRTY))))
