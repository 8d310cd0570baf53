"""NUMA: the firmware's tables, where frames really lie, Linux's interface, and `pagelab numa`."""

import json
import re
import struct

import pytest

from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import MIB
from pagelab_tools.disk import packages
from pagelab_tools.machine import tuned
from pagelab_tools.machine.events import records
from pagelab_tools.machine.events.records import EventType

FREE_ADDRESS = 0x30000000  # as in tests/programs/lib/pages.h
NODE_FRAMES = 16 * MIB >> 12  # with --numa 2


def filled(boot, case, settings=(), **fields):
    """The process's node, and the physical frame of each page that it filled."""
    stream = bytearray()
    result = boot("numa", case, events=stream.extend, **fields,
                  settings={"events": records.mask_of([EventType.FAULT]), **dict(settings)})
    frames = [event.frame for event in records.decode(stream)
              if FREE_ADDRESS <= event.address < FREE_ADDRESS + 64 * MIB]
    return int(re.search(rb"node=(\d)", result.stdout)[1]), frames


def test_pages_are_local_until_the_node_is_full(boot):
    own, frames = filled(boot, "fill_more_than_a_node", numa=2)
    nodes = [frame // NODE_FRAMES for frame in frames]
    local = nodes.count(own)
    assert NODE_FRAMES - 500 < local <= NODE_FRAMES
    assert nodes == [own] * local + [1 - own] * (NODE_FRAMES + 500 - local)


def test_pages_alternate_under_interleave(boot):
    _, frames = filled(boot, "fill_a_few", {"numa_policy": "interleave"}, numa=2)
    assert [frame // NODE_FRAMES for frame in frames] == [0, 1] * 20


def test_the_system_calls(boot):
    boot("numa", "--pressure", 200, "a_policy_is_kept_and_inherited", "wrong_calls_fail",
         "a_range_has_its_own_policy_until_it_is_unmapped", "moved_pages_keep_their_data",
         "a_shared_page_stays", numa=2, frames=150, settings={"check": 50})
    boot("numa", "a_full_node_evicts_for_a_bound_process", "numa_maps_has_a_line_for_each_area",
         numa=2)


@pytest.mark.parametrize("options", [
    {"prefetch": "readahead"}, {"settings": tuned.SETTINGS | {"check": 200}},
    pytest.param({"tuned": True}, marks=pytest.mark.slow),
    pytest.param({"alloc": "equal", "prefetch": "obl"}, marks=pytest.mark.slow)],
    ids=["readahead", "every switch", "tuned", "local"])
def test_working_ahead_heeds_a_binding(boot, options):
    result = boot("numa", "no_bound_page_lands_elsewhere", numa=2, mem="4M", **options)
    assert result.counters["prefetch_loaded"] > 100


def test_migration_beside_everything_else(boot):
    result = boot("stress", "--seed", 3, "--steps", 150, numa=4, mem="8M", frames=80,
                  settings={"numa_migrate": 1, "affinity": 0, "slice": 1000, "check": 100,
                            "chaos": 7, "take_back": 1, "free_pool": 1, "fault_around": 7})
    assert result.counters["numa_migrated"] > 0 and result.counters["evictions"] > 0


def srat(*ranges):
    """From (node, first MiB, last MiB, enabled)."""
    return bytes(12) + b"".join(
        struct.pack("<BBIHQQIIQ", 1, 40, node, 0, start * MIB, (end - start) * MIB, 0, enabled, 0)
        for node, start, end, enabled in ranges)


def slit(*distances):
    return struct.pack("<Q", 2) + bytes(distances)


def with_tables(folder, **tables):
    """QEMU's arguments for a firmware that has these tables. It adds their headers."""
    for signature, body in tables.items():
        (folder / signature).write_bytes(body)
    return [word for name in tables for word in ("-acpitable", f"sig={name},data={folder / name}")]


HALVES, DISTANCES = srat((0, 0, 16, 1), (1, 16, 32, 1)), slit(10, 21, 21, 10)


def test_the_ranges_are_the_firmwares(boot, tmp_path):
    ranges = srat((0, 0, 5, 1), (1, 5, 7, 1), (0, 0, 32, 0), (0, 7, 30, 1), (1, 30, 32, 1))
    _, frames = filled(boot, "fill_a_few", {"numa_policy": "interleave"},
                       qemu_arguments=with_tables(tmp_path, SRAT=ranges, SLIT=DISTANCES))
    assert [frame >> 8 in (5, 6, 30, 31) for frame in frames] == [False, True] * 20


@pytest.mark.parametrize("tables, problem", [
    ({}, "SRAT is missing"),
    ({"SRAT": HALVES + bytes(2), "SLIT": DISTANCES}, "SRAT is damaged"),
    ({"SRAT": HALVES, "SLIT": slit(10, 0, 21, 10)}, "SLIT is damaged"),
    *(pytest.param(*case, marks=pytest.mark.slow) for case in [
        ({"SRAT": HALVES}, "SLIT is missing"),
        ({"SRAT": HALVES[:-4], "SLIT": DISTANCES}, "SRAT is damaged"),
        ({"SRAT": srat((0, 0, 20, 1), (1, 16, 32, 1)), "SLIT": DISTANCES}, "SRAT is damaged"),
        ({"SRAT": srat((0, 0, 16, 1), (99, 16, 32, 1)), "SLIT": DISTANCES}, "SRAT is too large"),
        ({"SRAT": HALVES, "SLIT": slit(10)}, "SLIT is damaged")])])
def test_bad_tables_mean_one_node(boot, tmp_path, tables, problem):
    result = boot("cat", "/sys/devices/system/node/online", settings={"numa": 1},
                  qemu_arguments=with_tables(tmp_path, **tables))
    assert result.stdout == b"0\n" and f"{problem}, so there is one node" in result.stderr.decode()


def test_numactl(boot):
    try:
        packages.fetch("numactl")
    except PagelabError as error:
        pytest.skip(f"cannot fetch numactl: {error}")
    script = ("numactl --hardware; echo ==; numactl --membind=2 cat /proc/self/numa_maps; echo ==; "
              "numactl --interleave=1,3 cat /proc/self/numa_maps")
    result = boot("sh", "-c", script, numa=4, packages=["numactl"])
    hardware, bound, interleaved = result.stdout.decode().split("==")
    assert "available: 4 nodes (0-3)" in hardware and "node 3 size: 8 MB" in hardware
    assert re.search(r"1: +20 +10 +20 +25", hardware)
    assert re.search(r"bind:2 heap anon=(\d+) dirty=\d+ N2=\1 ", bound)
    assert re.search(r"interleave:1,3 heap anon=\d+ dirty=\d+ N1=\d+ N3=\d+ ", interleaved)


@pytest.mark.parametrize("nodes", [2, pytest.param(4, marks=pytest.mark.slow)])
def test_locality_needs_both_placement_and_affinity(pagelab, tmp_path, nodes):
    done = pagelab("numa", "--numa", nodes, "--json", "--plot", tmp_path / "numa.svg")
    blind, forgetful, local, migrating = json.loads(done.stdout)
    assert blind["remote_share"] == pytest.approx(1 - 1 / nodes, abs=0.06)
    assert forgetful["remote_share"] > 0.25 and forgetful["process_moves"] > 10
    assert local["remote_share"] < 0.1 and migrating["remote_share"] < 0.1
    assert local["pages_migrated"] == 0 < migrating["pages_migrated"]
    assert 100 <= local["modelled_ns"] < blind["modelled_ns"]
    assert "model" in (tmp_path / "numa.svg").read_text()


def test_explain(pagelab):
    done = pagelab("run", "--numa", 2, "--set", "affinity=0", "--set", "numa_migrate=1", "--set",
                   "slice=2000", "--explain-kind", "place,migrate,node", "--", "nodes",
                   "--processes", 2, "--pages", 16, "--rounds", 1500)
    for line in (r"place +page 0x\w+ gets frame \d+ on node \d, which is local",
                 r"node +leaves node 0, and now runs on node 1",
                 r"migrate +page 0x\w+ moves from frame \d+ to frame \d+, on node \d"):
        assert re.search(line, done.stderr.decode())


@pytest.mark.parametrize("options, cause", [
    ("--numa 9", "from 2 to 8"), ("--numa 2 --mem 2G", "at most 896M"),
    ("--numa 2 --set prezero=8", "prezero")])
def test_wrong_options(pagelab, options, cause):
    assert cause in pagelab("run", *options.split(), "--", "true", status=2).stderr.decode()
