/* The event stream, format version 1. Stored logs hold these records, so numbers and layouts never
 * change; new types and details take new numbers, and readers skip the ones they don't know. */
#pragma once

#include <stdint.h>

enum { EVENT_FORMAT_VERSION = 1 };

#define EVENT_NO_FRAME UINT32_MAX

/* Little-endian, 24 bytes. Unless a type says otherwise, `address` is a virtual address in process
 * `pid` (both 0 for a cached file page that nobody maps) and `frame` is a physical frame number. */
struct event {
    uint64_t time_us; /* since boot */
    uint8_t type;
    uint8_t detail;
    uint16_t pid;
    uint32_t address, frame, value;
};

/* Bit N of the kernel setting `events` turns on type N. */
enum event_type {
    EVENT_FAULT = 0,   /* the page has its frame. detail: enum fault_kind. value: FAULT_ bits */
    EVENT_LOAD = 1,    /* the policy gains a page. detail: enum load_reason. value: BIT_ flags */
    EVENT_VICTIM = 2,  /* it loses one, to be evicted. detail: enum victim_reason. value: BIT_ */
    EVENT_FREE = 3,    /* a page goes without being evicted: unmapped, locked, or its owner gone */
    EVENT_READ = 4,    /* a page's read starts. detail: enum page_store. value: slot or index */
    EVENT_WRITE = 5,   /* the same for a write-back */
    EVENT_COPY = 6,    /* copy-on-write. value: the frame copied from */
    EVENT_SUSPEND = 7, /* value: its working set in pages */
    EVENT_RESUME = 8,  /* value: pages read back */
    EVENT_SAMPLE = 9,  /* at a tick. address: resident pages. frame: working set. value: faults */
    EVENT_BITS = 10,   /* R or D was seen to change. detail: enum bits_change. value: BIT_ */
    EVENT_HAND = 11,   /* after a victim: the policy's hand is at `frame` */
    EVENT_DISK = 12,   /* a command ended. detail: 1 if a write. address: first block. frame: µs
                          it took. value: pages */
    EVENT_FORK = 13,   /* `pid` is new. value: its parent */
    EVENT_NAME = 14,   /* address, frame and value hold 12 bytes of the name of `pid`, padded with
                          NULs, from offset `detail` (0 starts a new name) */
    EVENT_EXIT = 15,   /* value: the wait status */
    EVENT_REFERENCE = 16, /* for the recorder. detail: 1 if a write. value: address space number */
    EVENT_AREA = 17, /* from `address` up to `frame` is now used as `detail`, an enum area_use */
    EVENT_AREA_NAME = 18, /* the file of the area just announced, in pieces as in EVENT_NAME */
    EVENT_PLACE = 19,     /* a new frame is taken from node `value`. detail: 1 if that is remote */
    EVENT_MIGRATE = 20,   /* a page has moved to node `detail`. value: the frame that it left */
    EVENT_NODE = 21,      /* the process moves from node `value` to node `detail` */
    EVENT_SEGMENT = 22,   /* detail: enum segment_change. address: its selector. frame: its base.
                             value: its size */
    EVENT_EVICTED = 23,   /* a victim has gone, and its frame is free. Not every victim does */
    EVENT_TICK = 24,      /* the policy's `tick` is about to run */
    EVENT_SCORE = 25,     /* the policy's own number for the page in `frame` has changed. value:
                             its low half. address: its high half */
    EVENT_REFUSED = 26,   /* a fault ends in a signal. detail: enum refusal. value: FAULT_ bits */
    EVENT_RESIDENT = 27,  /* the resident set of `pid` has changed. value: its pages */
};

enum load_reason {
    LOAD_DEMANDED = 0,
    LOAD_AHEAD = 1,      /* nobody has asked for it yet */
    LOAD_TAKEN_BACK = 2, /* it was a victim, but had not yet gone */
    LOAD_AT_START = 3,   /* it is in an exercise's starting table */
};

enum bits_change { BITS_SEEN = 0, BITS_CLEARED = 1 /* R was set, and the policy cleared it */ };

enum refusal {
    REFUSED_UNMAPPED = 1,
    REFUSED_STACK_OVERFLOW = 2,
    REFUSED_FORBIDDEN = 3,
    REFUSED_PAST_END = 4,
    REFUSED_DISK_ERROR = 5,
    REFUSED_DISK_FULL = 6,
};

enum segment_change { SEGMENT_IN = 0, SEGMENT_OUT = 1, SEGMENT_MOVED = 2, SEGMENT_DESTROYED = 3 };

enum area_use {
    USE_PROGRAM = 0,
    USE_HEAP = 1,
    USE_STACK = 2,
    USE_FILE = 3, /* a library, or any other mapped file */
    USE_ANONYMOUS = 4,
    USE_MOVED = 5, /* by mremap: whatever the area at address `value` was used as */
};

enum fault_kind {
    FAULT_ZERO = 0,  /* first touch of anonymous memory */
    FAULT_FILE = 1,  /* a page of a file */
    FAULT_SWAP = 2,  /* a page on swap */
    FAULT_COW = 3,   /* a write to a shared frame, which was copied */
    FAULT_REUSE = 4, /* a write by the last owner, or to a shared mapping: nothing to copy */
    FAULT_SOFT = 5,  /* the page was still in its frame, on its way in or out */
};

enum {
    FAULT_WAS_WRITE = 1,
    FAULT_WAS_MAJOR = 2,      /* it read from the disk */
    FAULT_LEFT_READ_ONLY = 4, /* the page's entry does not allow a write yet */
};

enum victim_reason {
    VICTIM_CHOSEN = 0,
    VICTIM_RELEASED = 1,
    VICTIM_SUSPENDED = 2,
    VICTIM_NODE_FULL = 3,
    VICTIM_PREFETCHER = 4,
    VICTIM_ADVISED = 5,   /* by madvise */
    VICTIM_OVERRULED = 6, /* the policy named a page that cannot go, so the kernel chose */
};
enum page_store { STORE_SWAP = 0, STORE_FILE = 1 };
enum { BIT_REFERENCED = 1, BIT_DIRTY = 2 };
