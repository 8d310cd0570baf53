"""Address spaces behave as on Linux. The host runs each program too, which tests the tests."""

import re

import pytest

PROGRAMS = ["stack", "isolation", "areas", "sharing", "mapped_files", "advice", "sorts"]
FEW_FRAMES = 48
PRESSURE = ["--pressure", 2 * FEW_FRAMES]


def assert_all_passed(output):
    *cases, last = output.decode().splitlines()
    assert cases and all(line.startswith("ok ") for line in cases) and last == "0 failed"


@pytest.mark.parametrize("program", [*PROGRAMS, "races"])
def test_on_the_host(on_host, program):
    done = on_host(program, *PRESSURE)
    assert done.returncode == 0, done.stderr.decode()
    assert_all_passed(done.stdout)


@pytest.mark.parametrize("program", PROGRAMS)
def test_with_ample_memory(boot, program):
    result = boot(program, fsck=True)
    assert_all_passed(result.stdout)
    assert result.counters["swap_out"] == 0


@pytest.mark.parametrize("program", PROGRAMS)
def test_in_few_frames(boot, program):
    result = boot(program, *PRESSURE, frames=FEW_FRAMES, settings={"check": 500}, fsck=True)
    assert_all_passed(result.stdout)
    assert result.counters["swap_in"] > 0
    assert result.counters["frames_peak"] <= FEW_FRAMES


def test_shared_frames_under_local_allocation(boot):
    """Just after a fork every frame is in two processes, and each is at or near its quota."""
    result = boot("sharing", *PRESSURE, "many_children_rewrite_at_once",
                  "writes_after_fork_are_private", frames=FEW_FRAMES, alloc="equal")
    assert_all_passed(result.stdout)


@pytest.mark.slow
@pytest.mark.parametrize("program", PROGRAMS)
@pytest.mark.parametrize("options", [{"tuned": True}, {"alloc": "equal"}, {"load_control": True},
                                     {"policy": "fifo"}, {"policy": "aging"}], ids=str)
def test_under_other_options(boot, program, options):
    result = boot(program, *PRESSURE, frames=FEW_FRAMES, fsck=True, **options)
    assert_all_passed(result.stdout)


@pytest.mark.parametrize("program, case, line", [
    ("isolation", "wild_accesses_are_fatal", r"SIGSEGV.*30000000.*no area"),
    ("isolation", "text_and_constants_cannot_be_written", r"SIGSEGV.*writ.*0x080[0-9a-f]{5}"),
    ("stack", "overflow_is_fatal", r"SIGSEGV.*0xbf[0-9a-f]{6}.*stack"),
    ("mapped_files", "access_past_the_end_gives_sigbus_until_the_file_grows", r"SIGBUS.*end of"),
])
def test_a_fatal_access_is_explained(boot, program, case, line):
    assert re.search(line, boot(program, case).stderr.decode())


@pytest.mark.parametrize("processes", [1, 4])
def test_straddling_on_the_host(on_host, processes):
    assert on_host("straddle", "--processes", processes).stdout == b"ok\n"


@pytest.mark.parametrize("policy", ["lifo", "mru"])
def test_an_instruction_that_needs_six_pages_finishes(boot, policy):
    result = boot("straddle", "--processes", 4, policy=policy, frames=24)
    assert result.stdout == b"ok\n" and result.counters["swap_in"] > 0
