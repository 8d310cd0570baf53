"""--explain and the event log."""

import argparse
import gzip
import re
import struct
from collections import Counter

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.machine.events import log, records
from pagelab_tools.machine.events.records import Event, EventType as Type, FaultKind
from pagelab_tools.machine.options import RunOptions
from pagelab_tools.views.narration import explain
from pagelab_tools.views.report.of_run import report_on_run

LOOP = ("workload", "looping", "--pages", 48, "--rounds", 2)


def named(pid, name):
    return [Event(0, Type.NAME, start, pid,
                  *struct.unpack("<III", name[start:start + 12].ljust(12, b"\0")))
            for start in range(0, len(name), 12)]


STORY = [
    *named(2, b"sort"),
    Event(1500, Type.FAULT, FaultKind.SWAP, 2, 0x08049123, 7, records.FAULT_WAS_MAJOR),
    Event(1600, Type.FORK, 0, 3, value=2),
    Event(1700, Type.COPY, 0, 3, 0xbffff000, 9, 8),
    Event(1800, Type.FAULT, FaultKind.COW, 3, 0xbffffffc, 9, records.FAULT_WAS_WRITE),
    *named(3, b"a-rather-long-name\x1b"),
    Event(1900, Type.VICTIM, 0, 2, 0x08049000, 7, records.BIT_DIRTY),
    Event(2000, Type.WRITE, records.STORE_SWAP, 2, 0x08049000, 7, 41),
    Event(2100, Type.SUSPEND, 0, 3, value=12),
    Event(2200, 99, 0, 2),
]


def explained(*arguments):
    parser, output = argparse.ArgumentParser(), bytearray()
    explain.add_arguments(parser)
    wanted = explain.filter_from(parser.parse_args(arguments))
    explain.Narrator(wanted, output.extend).receive(records.encode(STORY))
    return [" ".join(line.split()) for line in output.decode().splitlines()]


def test_each_event_gets_its_line():
    assert explained("--explain") == [
        "1.500 ms sort[2] fault read at 0x08049123: page on swap, read into frame 7",
        "1.700 ms sort[3] copy page 0xbffff000 is copied from frame 8 to frame 9",
        "1.800 ms sort[3] fault write at 0xbffffffc: shared page, now has its own copy in frame 9",
        "1.900 ms sort[2] victim page 0x08049000 is to leave frame 7 (R=0 D=1): chosen by the "
        "policy",
        "2.000 ms sort[2] write-back page 0x08049000 goes from frame 7 to swap slot 41",
        "2.100 ms a-rather-long-name?[3] suspend swapped out by load control, with a working set "
        "of 12 pages"]


@pytest.mark.parametrize("options, times", [
    ("--explain-kind fault", "1.500 1.800"),
    ("--explain-kind cow,write-back", "1.800 2.000"),
    ("--explain-process 3", "1.700 1.800 2.100"),
    ("--explain-process sort --explain-kind copy,suspend", "1.700"),
    ("--explain-range 0x8049fff", "1.500 1.900 2.000"),
    ("--explain-range 0-8049000", ""),
    ("--explain-range b0000000-c0000000", "1.700 1.800"),
])
def test_filters(options, times):
    assert [line.split()[0] for line in explained(*options.split())] == times.split()


@pytest.mark.parametrize("option, value, complaint", [
    ("--explain-kind", "faults", b"choose from fault, refusal, load, victim"),
    ("--explain-range", "heap", b"not a hexadecimal address"),
    ("--explain-range", "2000-1000", b"END must be above START"),
    ("--events", "/no/such/folder/log", b"there is no folder"),
])
def test_wrong_options(pagelab, option, value, complaint):
    assert complaint in pagelab("run", option, value, "--", "demo", status=2).stderr


def test_a_real_run_is_explained_and_logged_in_full(pagelab, tmp_path):
    path = tmp_path / "log"
    done = pagelab("run", "--frames", 32, "--events", path, "--explain", *LOOP)
    assert done.stdout.endswith(b"verified\n")
    summary = {name: int(count.replace(",", "")) for name, count in re.findall(
        r"^  (faults|evictions|pages out) +([\d,]+)", done.stderr.decode(), re.MULTILINE)}
    expected = [summary[name] for name in ("faults", "evictions", "pages out")]
    assert min(expected) > 0
    assert set(re.findall(r" ms  (\S*)\[", done.stderr.decode())) == {"workload"}
    told = Counter(re.findall(r" ms  \S+ +(\S+)", done.stderr.decode()))
    assert [told["fault"], told["eviction"], told["write-back"]] == expected

    stored = log.read(str(path), limit=10**6)
    logged = Counter(event.type for event in records.decode(stored.records))
    assert [logged[Type.FAULT], logged[Type.EVICTED], logged[Type.WRITE]] == expected
    assert stored.command == list(map(str, LOOP))
    assert stored.options == ["--policy", "clock", "--frames", "32"]
    assert report_on_run(stored).notices == []


def events_of(boot, *command, **options):
    stream = bytearray()
    settings = {"events": log.MASK, **options.pop("settings", {})}
    result = boot(*command, events=stream.extend, settings=settings, **options)
    return list(records.decode(stream)), result.counters


def test_each_victim_is_evicted_or_taken_back_or_freed(boot):
    events, counters = events_of(boot, "workload", "random", "--pages", 100, "--rounds", 3,
                                 frames=96, settings={"take_back": 1, "free_pool": 1,
                                                      "modified_list": 8})
    waiting, fates = set(), Counter()
    for event in events:
        if event.type == Type.VICTIM:
            waiting.add(event.frame)
        elif event.type in (Type.EVICTED, Type.LOAD, Type.FREE) and event.frame in waiting:
            waiting.remove(event.frame)
            fates[event.type, event.detail] += 1
    assert not waiting and fates.pop((Type.FREE, 0)) > 0
    assert fates == {(Type.EVICTED, 0): counters["evictions"],
                     (Type.LOAD, records.LOAD_TAKEN_BACK):
                     counters["taken_back_standby"] + counters["taken_back_modified"]}


def test_resident_sets_are_told_for_a_process_that_sleeps(boot):
    """The shell shares pages with its child, and loses them all while it waits."""
    events, _ = events_of(boot, "sh", "-c", "workload looping --pages 64; true", frames=24)
    exit_of_child = next(n for n, event in enumerate(events) if event.type == Type.EXIT)
    sizes = [(event.pid, event.value) for event in events[:exit_of_child]
             if event.type == Type.RESIDENT]
    assert max(pages for _, pages in sizes) == 24 and dict(sizes)[2] == 0


def test_agings_counters_follow_its_ticks(boot):
    events, _ = events_of(boot, *LOOP, policy="aging", frames=64, settings={"tick": 200})
    counters, cleared, shifts = {}, set(), 0
    for event in events:
        if event.type == Type.TICK:
            counters = {frame: counter >> 1 for frame, counter in counters.items()}
            cleared = set()
        elif event.type == Type.LOAD:
            counters[event.frame] = 0
        elif event.type == Type.BITS and event.detail == records.BITS_CLEARED:
            cleared.add(event.frame)
            counters[event.frame] |= 0x80
        elif event.type == Type.SCORE:
            assert event.value == counters[event.frame]
            shifts += event.value > 0 and event.frame not in cleared
    assert shifts > 0


def test_a_run_that_never_starts_keeps_the_old_log(pagelab, tmp_path):
    (tmp_path / "log").write_text("earlier")
    pagelab("run", "--policy", "nonesuch", "--events", tmp_path / "log", "--", "demo", status=2)
    assert (tmp_path / "log").read_text() == "earlier"


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_log_cut_short_gives_its_whole_events(tmp_path, pack):
    content = log.header(RunOptions(command=["sort"])) + records.encode(STORY)
    (tmp_path / "log").write_bytes(pack(content[:-5]))
    stored = log.read(str(tmp_path / "log"), limit=100)
    assert list(records.decode(stored.records)) == STORY[:-1]
    assert "cut short" in report_on_run(stored).notices[0]


@pytest.mark.parametrize("content, complaint", [
    (b"pagelab-events 2\n{}\n", "version '2', and this pagelab reads version 1"),
    (b"pagelab-events 1\n[1, 2\n", "header is damaged"),
    (gzip.compress(log.header(RunOptions()) + records.encode(STORY), mtime=0)[:-9], "damaged gzip"),
], ids=["version", "header", "gzip"])
def test_a_bad_log_is_refused(tmp_path, content, complaint):
    (tmp_path / "log").write_bytes(content)
    with pytest.raises(PagelabError, match=complaint):
        log.read(str(tmp_path / "log"), limit=100)
