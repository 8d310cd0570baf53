"""From GRUB to the first program: RAM, the processor, settings, the clock, and panics."""

import os
import re
import time

import pytest

from pagelab_tools.base.errors import PagelabError

BYTES_KEPT_PER_PAGE = 138  # under Clock, as docs/architecture.md says

pytestmark = pytest.mark.usefixtures("through_grub")


@pytest.mark.parametrize("mem", ["4M", "768M", "2G"])
def test_ram_comes_from_the_memory_map(boot, mem):
    result = boot("cat", "/proc/meminfo", mem=mem)
    total_kib = int(re.search(rb"MemTotal: *(\d+)", result.stdout)[1])
    usable_kib = {"4M": 4, "768M": 768, "2G": 896}[mem] * 1024
    tables_kib = usable_kib * BYTES_KEPT_PER_PAGE // 4096
    assert usable_kib - tables_kib - 1024 < total_kib < usable_kib
    assert (b"the other 1152 MiB are ignored" in result.stderr) == (mem == "2G")


def test_the_quick_loader_gives_the_kernel_what_grub_does(boot, monkeypatch, build_target):
    def seen():
        result = boot("cat", "/proc/meminfo", numa=2, frames=99)
        return [int(re.search(name + rb": *(\d+)", result.stdout)[1])
                for name in (b"MemTotal", b"FrameLimit")], result.counters["faults"]
    sizes, faults = seen()
    monkeypatch.setenv("PAGELAB_LOADER", str(build_target("tests/quick_loader")))
    quick_sizes, quick_faults = seen()
    assert quick_sizes == pytest.approx(sizes, abs=16) and quick_faults == faults


def test_the_smallest_machine_leaves_programs_most_of_its_ram(boot):
    meminfo = boot("cat", "/proc/meminfo", mem="4M").stdout
    assert int(re.search(rb"FrameLimit: *(\d+)", meminfo)[1]) >= 2560


def test_the_link_does_not_depend_on_the_queue_size_that_the_device_prefers(boot):
    """Only the legacy interface imposes that size. The text is many times round the rings."""
    text = bytes(range(256)) * 1000
    result = boot("cat", stdin=text, mem="4M",
                  qemu_arguments=["-global", "virtio-serial-pci.disable-legacy=on"])
    assert result.stdout == text


def test_a_link_that_cannot_come_up_says_why(boot):
    with pytest.raises(PagelabError, match="no link to the host: .* lacks the interface") as raised:
        boot("cat", qemu_arguments=["-global", "virtio-serial-pci.disable-modern=on"])
    assert raised.value.status == 125


def test_too_little_ram(boot):
    result = boot("true", mem="2816K", status=125, leaks=True)
    assert b"too little RAM" in result.stderr


def test_old_processor_is_refused(boot):
    result = boot("true", qemu_arguments=["-cpu", "pentium"], status=125)
    assert b"the processor lacks" in result.stderr


@pytest.mark.parametrize("crash, cause, functions", [
    ("assertion", r"boot/crash.c:\d+: assertion failed", ["crash_if_asked", "run_system"]),
    ("pointer", "write to 0x0000f000, which is not mapped", ["write_through", "run_system"]),
    ("stack", "kernel stack overflow", ["recurse", "run_system"]),
])
@pytest.mark.parametrize("tuned", [False, True])
def test_panic_report(boot, crash, cause, functions, tuned):
    report = boot("true", settings={"crash": crash}, tuned=tuned, status=125).stderr.decode()
    assert re.search(f"panic: .*{cause}", report)
    assert re.search("eip=c01[0-9a-f]{5} ", report)
    assert re.search(".*".join(["backtrace:", *functions]), report, re.DOTALL)


@pytest.mark.parametrize("settings, complaint", [
    ({"nonsense": 1}, r"unknown setting 'nonsense'.* disk_seek .* frames "),
    ({"dma": 2}, "dma=2: the value must be a whole number from 0 to 1"),
    ({"crash": "gently"}, "one of none, assertion"),
])
def test_wrong_setting(boot, settings, complaint):
    result = boot("echo", "ran", settings=settings, status=2, leaks=True)
    assert re.search(complaint, result.stderr.decode()) and not result.stdout


def test_help_lists_settings_in_order(boot):
    lines = boot("true", settings={"help": 1}, leaks=True).stdout.decode().splitlines()
    names = [line.split("=")[0] for line in lines]
    assert names == sorted(set(names)) and {"chaos", "dma", "frames"} <= set(names)
    assert all(len(line.split()) > 1 and "(null)" not in line for line in lines)


def test_programs_cannot_upset_the_processor_state(boot):
    assert boot("cpu_state").stdout == b"ok\n"


def test_linux_treats_the_processor_state_alike(on_host):
    assert on_host("cpu_state").stdout == b"ok\n"


@pytest.mark.parametrize("load_control", [False, True])
def test_a_slow_timer_interrupts_a_lone_process_seldom(boot, load_control):
    counters = boot("sleep", 0.3, settings={"hz": 20}, load_control=load_control).counters
    assert counters["uptime_ms"] >= 300
    assert 0 < counters["timer_interrupts"] <= counters["uptime_ms"] / 20  # 1 in 50, and deadlines


@pytest.mark.parametrize("hz, alarm_us", [(1000, 900), (20, 45000)])
def test_restarting_a_timer_does_not_escape_preemption(boot, hz, alarm_us):
    assert boot("timer_hog", alarm_us, settings={"hz": hz}).stdout == b"ok\n"


def test_clock_keeps_the_hosts_time(boot):
    """Each reading by the guest lies between our request for it and its arrival, however slow."""
    reader, writer = os.pipe()
    asked, arrived, readings = [0.0], [], []

    def on_line(line):
        arrived.append(time.monotonic())
        readings.append([int(word) / 1e6 for word in line.split()])
        if len(readings) == 3:
            os.close(writer)
            return
        time.sleep(0.5 if len(readings) == 2 else 0)
        asked.append(time.monotonic())
        os.write(writer, b".")

    start = time.time()
    boot("clock_marks", stdin=reader, stdout=on_line)
    os.close(reader)
    elapsed = readings[2][0] - readings[1][0]
    assert (asked[2] - arrived[1]) * 0.99 < elapsed < (arrived[2] - asked[1]) * 1.01
    assert start - 2 < readings[2][1] < time.time() + 2
