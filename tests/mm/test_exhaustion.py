"""Running out of anything gives an error or one killed process, and leaks nothing."""

import json

import pytest

HOGS = ["the_largest_process_is_killed", "shared_memory_counts_too", "several_hogs_die_in_turn"]
LIMITS = ["a_fork_bomb_fails_to_fork", "too_many_areas", "too_many_descriptors",
          "too_many_page_tables", "locking_everything_is_refused",
          "many_processes_locking_leave_room_to_run"]
CANNOT_START, KILLED = 126, 128 + 9


def test_the_program_spares_the_host(on_host):
    done = on_host("exhaustion", "no_such_case")
    assert done.returncode == 2 and b"only under pagelab" in done.stderr


@pytest.mark.parametrize("machine", [{"mem": "4M", "swap": "2M"}, {"mem": "4M", "swap": 0},
                                     pytest.param({"frames": 128, "swap": "1M"},
                                                  marks=pytest.mark.slow)], ids=str)
def test_full_memory_costs_the_largest_process(boot, machine):
    result = boot("exhaustion", *HOGS, settings={"check": 1000}, **machine)
    assert result.stderr.lower().count(b"out of memory") == 5  # one for each hog


@pytest.mark.parametrize("machine", [{"mem": "6M"}, pytest.param({}, marks=pytest.mark.slow)],
                         ids=str)
def test_other_limits(boot, machine):
    assert boot("exhaustion", *LIMITS, **machine).stdout.count(b"ok ") == len(LIMITS)


def run_allocations(boot, **settings):
    """Returns whether the program noticed a failure."""
    result = boot("allocations", "/bin/allocations", settings={"check": 50, **settings},
                  status=None, fsck=True)
    refused_in_libc = result.status == 127 and b"Cannot allocate memory" in result.stderr
    assert result.status in (0, CANNOT_START, KILLED) or refused_in_libc
    if result.status != 0 or b"child killed" in result.stdout:
        assert b"memory" in result.stderr
    return result.status != 0 or result.stdout != b"finished\n"


@pytest.fixture(scope="module")
def allocation_count(boot):
    result = boot("allocations", "/bin/allocations")
    assert result.stdout == b"finished\n"
    return result.counters["kernel_allocs"]


def test_some_allocations_fail(boot, allocation_count):
    numbers = [10, *(allocation_count * quarter // 4 for quarter in (1, 2, 3))]
    assert sum(run_allocations(boot, fail_alloc=number) for number in numbers) > 0


@pytest.mark.slow
@pytest.mark.parametrize("first", range(1, 5))
def test_each_allocation_fails_in_turn(boot, allocation_count, first):
    numbers = range(first, allocation_count + 1, 4)
    assert sum(run_allocations(boot, fail_alloc=number) for number in numbers) > 0


@pytest.mark.slow
def test_allocations_keep_failing(boot):
    assert sum(run_allocations(boot, fail_every=period) for period in (1, 2, 3, 7, 19, 31)) > 0


@pytest.mark.parametrize("kind", ["frame", "slot", "object"])
def test_a_deliberate_leak_is_caught(pagelab, tmp_path, kind):
    stats = tmp_path / "stats.json"
    done = pagelab("run", "--set", f"leak={kind}", "--stats", stats, "--", "true")
    assert json.loads(stats.read_text())[f"leaked_{kind}s"] == 1
    assert b"leak" in done.stderr.lower()
