"""The ATA driver, the partition table, and the options that slow the disk."""

import random
import struct

import pytest

from pagelab_tools.machine.events.records import EventType, decode, mask_of

PAGING = ("workload", "random", "--pages", 128, "--rounds", 2)
SECOND_PARTITION = 446 + 16


@pytest.mark.parametrize("machine, pio", [
    ({}, False),
    ({"settings": {"dma": 0}}, True),
    ({"qemu_arguments": ["-cpu", "pentium3"]}, False),
], ids=["dma", "pio", "pentium3"])
def test_pages_survive_the_disk(boot, machine, pio):
    counters = boot(*PAGING, frames=48, **machine).counters
    assert counters["disk_pages_written"] >= counters["swap_out"] > 0
    assert counters["disk_requests"] == counters["disk_reads"] + counters["disk_writes"]
    pages = counters["disk_pages_read"] + counters["disk_pages_written"]
    assert counters["disk_pio_sectors"] == (8 * pages if pio else 0)


@pytest.mark.parametrize("dma", [0, 1])
def test_neighbours_share_a_command(boot, dma):
    data = random.Random(1).randbytes(1 << 20)
    result = boot("sh", "-c", "cat >/copy; cat /copy", stdin=data, settings={"dma": dma}, fsck=True)
    assert result.stdout == data
    assert result.counters["disk_pages_written"] > 4 * result.counters["disk_writes"]


@pytest.mark.parametrize("setting, unit", [("disk_seek", "disk_requests"),
                                           ("disk_transfer", "disk_pages_read")])
def test_slow_disk_leaves_the_processor_idle(boot, setting, unit):
    counters = boot("true", settings={setting: 3000}).counters
    assert counters["uptime_ms"] >= 3 * counters[unit] - 1
    assert counters["uptime_ms"] >= counters["idle_ms"] > counters[unit]


def test_in_lockstep_the_disks_speed_changes_no_order(boot):
    """Two programs compute, and take faults that need no disk, while a third is being read in."""
    def order(seek):
        events = bytearray()
        boot("sh", "-c", "vmbench zero 256 >/a & vmbench cow 128 >/b & cat /bin/demo >/c; wait",
             events=events.extend,
             settings={"slice": 10**9, "tick": 10**9, "lockstep": 1, "disk_seek": seek,
                       "events": mask_of([EventType.FAULT])})
        return [event.pid for event in decode(bytes(events))]

    quick = order(0)
    assert len(set(quick)) > 3 and quick == order(2000)


@pytest.mark.parametrize("dma", [0, 1])
def test_passing_error_is_retried(boot, dma):
    """The first write fails, once."""
    rules = '[inject-error]\nevent = "write_aio"\niotype = "write"\nerrno = "5"\nonce = "on"\n'
    counters = boot(*PAGING, frames=48, blkdebug=rules, settings={"dma": dma}).counters
    assert counters["disk_retries"] == 1 and counters["disk_errors"] == 0


@pytest.mark.slow
def test_drive_is_reset_after_a_timeout(boot):
    """QEMU's throttle makes the write after a large one wait for longer than we do."""
    throttle = ["-set", "drive.disk.throttling.bps-write=40000"]
    data = random.Random(1).randbytes(64 << 10)
    result = boot("sh", "-c", "cat >/copy", stdin=data, qemu_arguments=throttle,
                  settings={"disk_timeout": 600000}, fsck=True)
    assert result.counters["disk_timeouts"] > 0 and result.counters["disk_errors"] == 0
    assert b"timed out after 600 ms; resetting the drive" in result.stderr


@pytest.mark.parametrize("first, sectors, complaint", [
    (4096, 4096, b"partition 2 overlaps"),
    (1 << 30, 4096, b"partition 2 runs past the end of the disk"),
])
def test_bad_partition_table_stops_before_any_write(boot, first, sectors, complaint):
    def damage(disk):
        disk.write(SECOND_PARTITION + 8, struct.pack("<II", first, sectors))

    def snapshot(disk):
        snapshots.append(disk.read(0, 8 << 20))

    snapshots = []
    result = boot("true", before_boot=lambda disk: (damage(disk), snapshot(disk)),
                  after_halt=snapshot, status=125, leaks=True)
    assert b"bad partition table: " + complaint in result.stderr
    assert snapshots[0] == snapshots[1]


def test_missing_disk(boot):
    """The firmware can boot from this machine's SATA controller, which the kernel cannot drive."""
    result = boot("true", qemu_arguments=["-machine", "q35"], status=125, leaks=True)
    assert b"no disk: " in result.stderr


def test_paging_overlaps_computing(boot):
    """If each wait for the disk cost the spinner's whole slice, this would time out."""
    counters = boot("beside_spinner", frames=64, settings={"slice": 1_500_000}).counters
    assert counters["swap_in"] > 100 and counters["context_switches"] > counters["swap_in"]
