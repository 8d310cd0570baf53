"""A failing disk loses no page that is still in memory, and harms only those who need it.

QEMU's blkdebug driver makes the errors. The guest's side is tests/programs/disk_faults.c.
"""

import hashlib
import re
import struct

import pytest

from pagelab_tools.disk.image import FILE_SYSTEM_START, SECTOR_SIZE

PAGE = 4096
PAGES, BAD, OLD, NEW = 32, 5, 100, 200  # as in disk_faults.c
ATTEMPTS = 3  # that the driver makes at one block
SWAP_SIZE = 1 << 20
FEW_FRAMES = 96

plain_and_tuned = pytest.mark.parametrize("tuned", [False, True], ids=["plain", "tuned"])


def pattern(tag):
    """A page as `fill` in tests/programs/lib/pages.c leaves it."""
    return struct.pack("<1024I", *(1 << 31 | tag << 12 | word for word in range(1024)))


DATA = [pattern(OLD + page) for page in range(PAGES)]


# A place is a function that finds byte offsets in the image.

def slots(*numbers):
    return lambda disk: [disk.swap_start + number * PAGE for number in numbers]


def blocks(path, *pages):
    def find(disk):
        output, _ = disk.file_system.debugfs(*(f"bmap {path} {page}" for page in pages))
        numbers = re.findall(r"^[1-9]\d*$", output, re.MULTILINE)
        assert len(numbers) == len(pages)
        return [FILE_SYSTEM_START + int(number) * PAGE for number in numbers]
    return find


def lonely_text(disk):
    offset = disk.file_system.read("/usr/bin/disk_faults").index(b"a page of text that nothing")
    return blocks("/usr/bin/disk_faults", offset // PAGE)(disk)


BAD_SLOT, BAD_BLOCK = slots(BAD + 1), blocks("/data", BAD)
EVERY_SLOT = slots(*range(1, SWAP_SIZE // PAGE))


def failing(direction, *places, times=None):
    """Rules that fail each read or write of these places: for ever, or so many times."""
    def rules(disk):
        return "".join(f'[inject-error]\nevent = "{direction}_aio"\niotype = "{direction}"\n'
                       f'errno = "5"\nsector = "{offset // SECTOR_SIZE}"\n'
                       f'once = "{"on" if times else "off"}"\n' * (times or 1)
                       for place in places for offset in place(disk))
    return rules


@pytest.fixture
def run_case(boot):
    def run(case, rules, settings=None, **options):
        files = {"/data": b"".join(DATA), "/folder/file": b""}
        return boot("disk_faults", "--pressure", 2 * FEW_FRAMES, case, blkdebug=rules, files=files,
                    settings={"check": 100, **(settings or {})},
                    **{"mem": "8M", "swap": SWAP_SIZE, **options})
    return run


class Watch:
    """Hooks that change the image before the boot, and see whether the kernel then writes to it."""

    def __init__(self, span, prepare=lambda disk: None):
        self.span, self.prepare, self.digests = span, prepare, []
        self.hooks = {"before_boot": self.before_boot, "after_halt": self.take_digest}

    def before_boot(self, disk):
        self.prepare(disk)
        self.take_digest(disk)

    def take_digest(self, disk):
        self.digests.append(hashlib.sha256(disk.read(*self.span(disk))).digest())

    def saw_no_write(self):
        before, after = self.digests
        return before == after


@plain_and_tuned
def test_a_failed_swap_write_keeps_the_page_and_retires_the_slot(boot, tuned):
    """Swap is gone through more than once, so a slot that was used again would fail again."""
    bad_slots = [1, 20, 21, 100]
    workload = "workload sequential --pages 180 --rounds 1"
    result = boot("sh", "-c", f"{workload}; {workload}", frames=FEW_FRAMES, swap=SWAP_SIZE,
                  tuned=tuned, settings={"check": 100},
                  blkdebug=failing("write", slots(*bad_slots)))
    counters = result.counters
    assert result.stdout.count(b"verified") == 2
    assert counters["swap_slots_retired"] == counters["disk_errors"] == len(bad_slots)
    for slot in bad_slots:
        assert b"cannot write slot %d; keeping the page" % slot in result.stderr
    if tuned:  # merged writes failed too, and were taken apart
        assert counters["disk_retries"] > (ATTEMPTS - 1) * len(bad_slots)


@plain_and_tuned
def test_when_every_swap_write_fails_only_the_largest_process_dies(run_case, tuned):
    result = run_case("swap_takes_nothing", failing("write", EVERY_SLOT), frames=128, tuned=tuned)
    assert result.counters["swap_slots_retired"] == SWAP_SIZE // PAGE - 1
    assert result.counters["oom_kills"] == 1 and result.counters["swap_in"] == 0


def test_a_disk_that_fails_every_write_is_not_tried_slot_by_slot(run_case):
    rules = '[inject-error]\nevent = "write_aio"\niotype = "write"\nerrno = "5"\n'
    result = run_case("swap_takes_nothing", rules, frames=128, swap="64M")
    assert b"writes in a row have failed; taking no more slots" in result.stderr
    assert result.counters["swap_slots_retired"] < 500 and result.counters["oom_kills"] == 1


@pytest.mark.parametrize("dma", [0, 1])
def test_a_read_that_works_when_retried_goes_unnoticed(run_case, dma):
    rules = failing("read", BAD_SLOT, BAD_BLOCK, lonely_text, times=ATTEMPTS - 1)
    result = run_case("every_page_is_right", rules, {"dma": dma})
    assert result.counters["disk_retries"] == 3 * (ATTEMPTS - 1)
    assert result.counters["disk_errors"] == 0 and b"disk" not in result.stderr


@plain_and_tuned
@pytest.mark.parametrize("case, place", [
    pytest.param("unreadable_slot", BAD_SLOT, id="swap"),
    pytest.param("unreadable_slot_of_shared_memory", BAD_SLOT, id="shared"),
    pytest.param("unreadable_mapped_page", BAD_BLOCK, id="file"),
    pytest.param("unreadable_text", lonely_text, id="text"),
])
def test_a_failed_read_gives_sigbus_to_that_process_alone(run_case, case, place, tuned):
    result = run_case(case, failing("read", place), tuned=tuned)
    assert re.search(rb"SIGBUS.*the disk failed", result.stderr)
    assert b"disk: cannot read block" in result.stderr
    assert result.counters["disk_retries"] >= (ATTEMPTS - 1) * result.counters["disk_errors"] > 0


@plain_and_tuned
def test_a_failed_read_gives_eio(run_case, tuned):
    result = run_case("unreadable_file_page", failing("read", BAD_BLOCK), tuned=tuned)
    assert result.counters["disk_errors"] > 0 and result.counters["file_out"] == 0


@pytest.mark.parametrize("case", ["slot_is_never_touched", "file_page_is_never_touched"])
def test_a_failed_prefetch_harms_nobody(run_case, case):
    result = run_case(case, failing("read", BAD_SLOT, BAD_BLOCK), prefetch="obl")
    assert result.counters["disk_errors"] == 1 and b"SIGBUS" not in result.stderr


def test_a_page_whose_prefetch_failed_is_read_again_when_touched(run_case):
    rules = failing("read", BAD_SLOT, times=1 + ATTEMPTS)  # once merged, and then alone
    result = run_case("slot_is_touched_after_its_prefetch_failed", rules, prefetch="obl")
    assert result.counters["disk_errors"] == 1


@plain_and_tuned
@pytest.mark.parametrize("case", ["fsync_reports_a_failed_write", "msync_reports_a_failed_write",
                                  "fsync_reports_a_failed_eviction"])
def test_a_failed_file_write_is_reported_and_its_neighbours_are_saved(run_case, case, tuned):
    saved = []
    result = run_case(case, failing("write", BAD_BLOCK), frames=FEW_FRAMES, tuned=tuned,
                      after_halt=lambda disk: saved.append(disk.file_system.read("/data")))
    expected = [DATA[page] if page == BAD else pattern(NEW + page) for page in range(PAGES)]
    assert saved == [b"".join(expected)]
    assert b"cannot write page %d of inode" % BAD in result.stderr
    assert b"some changes to files could not be written" in result.stderr


def test_a_page_is_saved_once_the_disk_recovers(run_case):
    saved = []
    result = run_case("a_second_fsync_saves_the_page", failing("write", BAD_BLOCK, times=ATTEMPTS),
                      after_halt=lambda disk: saved.append(disk.file_system.read("/data")),
                      fsck=True)
    assert saved == [b"".join([*DATA[:BAD], pattern(NEW + BAD), *DATA[BAD + 1:]])]
    assert b"could not be written" not in result.stderr


def test_a_writer_is_stopped_before_memory_fills(run_case):
    rules = failing("write", blocks("/data", *range(PAGES)))
    result = run_case("a_writer_is_stopped_before_memory_fills", rules, frames=FEW_FRAMES)
    assert result.counters["oom_kills"] == 0


def test_a_request_that_never_completes_times_out(run_case):
    """At one byte a second, QEMU holds each write but the first for over an hour.

    A flush may get through between them, so giving up on the drive is left to host/disk_test.c.
    """
    result = run_case("writes_never_complete", "", {"disk_timeout": 400_000},
                      qemu_arguments=["-set", "drive.disk.throttling.bps-write=1"])
    assert b"timed out after 400 ms; resetting the drive" in result.stderr
    assert b"some changes to files could not be written" in result.stderr


def test_unreadable_metadata_gives_eio_and_no_write(run_case):
    watch = Watch(lambda disk: (0, 16 << 20))
    result = run_case("unreadable_directory", failing("read", blocks("/folder", 0)), **watch.hooks)
    assert re.search(rb"ext2: disk error: cannot read block .*nothing more will be", result.stderr)
    assert watch.saw_no_write() and result.counters["disk_writes"] == 0


def header_with(*fields):
    def prepare(disk):
        for offset, value in fields:
            disk.write(disk.swap_start + offset,
                       value if isinstance(value, bytes) else struct.pack("<I", value))
    return prepare


VERSION, LAST_PAGE, BAD_COUNT, LABEL, BAD_LIST, MAGIC = 1024, 1028, 1032, 1052, 1536, 4086
REFUSED_HEADERS = {
    "it has no mkswap header": [(MAGIC, b"S1SUSPEND\0")],  # Linux has hibernated there
    "it is not labelled pagelab-swap": [(LABEL, b"pagelab-swap2")],
    "its header is not version 1": [(VERSION, 2)],
    "its header gives a size that does not fit": [(LAST_PAGE, SWAP_SIZE // PAGE)],
    "its header lists too many bad pages": [(BAD_COUNT, 1 << 30)],
    "its header cannot be read": [],
}


@pytest.mark.parametrize("message", REFUSED_HEADERS)
def test_a_foreign_or_damaged_swap_area_is_left_alone(run_case, message):
    fields = REFUSED_HEADERS[message]
    watch = Watch(lambda disk: (disk.swap_start, SWAP_SIZE), header_with(*fields))
    result = run_case("swap_takes_nothing", "" if fields else failing("read", slots(0)),
                      frames=128, **watch.hooks)
    assert f"not using the swap partition: {message}".encode() in result.stderr
    assert watch.saw_no_write() and result.counters["disk_writes"] == 0


def test_the_header_and_the_bad_pages_that_it_lists_are_never_written(run_case):
    watch = Watch(lambda disk: (disk.swap_start, 3 * PAGE),
                  header_with((BAD_COUNT, 2), (BAD_LIST, 1), (BAD_LIST + 4, 2)))
    result = run_case("swap_takes_nothing", "", frames=128, **watch.hooks)
    assert watch.saw_no_write() and result.counters["swap_out"] >= SWAP_SIZE // PAGE - 3
