"""What is said about each event. --explain, the report and the web page all use these sentences.

The pages get WORDING as JSON, and pictures/page/words.js fills in the same fields as `tell` does.
"""

from ...machine.events import records
from ...machine.events.records import Event, EventType, FaultKind

ANY = -1  # the sentence for a `detail` that has none of its own

# By type, then by detail.
SENTENCES: dict[int, dict[int, str]] = {
    EventType.FAULT: {
        FaultKind.ZERO: "{access} at {address}: first touch, given zeroed frame {frame}",
        FaultKind.FILE: "{access} at {address}: page of a file, {how} frame {frame}",
        FaultKind.SWAP: "{access} at {address}: page on swap, {how} frame {frame}",
        FaultKind.COW: "{access} at {address}: shared page, now has its own copy in frame {frame}",
        FaultKind.REUSE: "{access} at {address}: nothing to copy, frame {frame} made writable",
        FaultKind.SOFT: "{access} at {address}: still in frame {frame}, taken back with no read",
        ANY: "{access} at {address}: resolved with frame {frame}",
    },
    EventType.LOAD: {1: "{page} is prefetched into frame {frame}"},
    EventType.VICTIM: {
        records.VICTIM_CHOSEN: "{page} leaves frame {frame} ({bits}): chosen by the policy",
        records.VICTIM_RELEASED: "{page} leaves frame {frame} ({bits}): released by the policy",
        records.VICTIM_SUSPENDED: "{page} leaves frame {frame} ({bits}): its process is suspended",
        records.VICTIM_NODE_FULL: "{page} leaves frame {frame} ({bits}): its node is needed",
        ANY: "{page} leaves frame {frame} ({bits}): evicted",
    },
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
