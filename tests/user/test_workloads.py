"""The programs in /bin that provoke paging."""

import re

import pytest

POLICIES = ["fifo", "clock", "aging"]
VMBENCH = {"zero": 16, "fork": 4, "cow": 4, "loop-read": 72, "loop-write": 72, "random": 96,
           "hotcold": 72, "scan": 72}  # with sizes for 64 frames


def test_the_demo_shows_every_kind_of_fault_and_tells_policies_apart(boot):
    faults = {}
    for policy in POLICIES:
        result = boot("demo", mem="4M", policy=policy)
        counters = result.counters
        pages = int(re.search(rb"All (\d+) pages verified", result.stdout)[1])
        assert pages > 2.5 * counters["frames_peak"]
        assert all(counters[f"faults_{kind}"] for kind in ("zero", "file", "swap", "cow", "reuse"))
        faults[policy] = counters["faults"]
    assert faults["fifo"] > faults["clock"] != faults["aging"] != faults["fifo"]


def test_the_demo_fits_a_machine_without_swap(boot):
    assert b"verified" in boot("demo", mem="4M", swap=0).stdout


def test_the_other_patterns_verify_their_data(boot):
    patterns = ["sequential", "random", "fork-tree"]
    script = " && ".join(f"workload {name} --pages 96 --rounds 1 --seed 7" for name in patterns)
    result = boot("sh", "-c", script, frames=64)
    assert result.stdout.count(b" verified\n") == 3 and result.counters["swap_in"] > 0


def test_a_loop_larger_than_memory_misses_every_time(boot):
    counters = boot("workload", "looping", "--pages", 200, "--rounds", 3, frames=128).counters
    assert 600 <= counters["faults_swap"] < 650


def test_columns_fault_far_more_than_rows(boot):
    size = ["--pages", 100, "--rounds", 1, "--columns", 10]
    rows, columns = (boot("workload", order, *size, frames=64).counters["faults_swap"]
                     for order in ("rows", "columns"))
    assert rows < 30 and columns >= 900


def test_thrash_reports_each_process(boot):
    result = boot("thrash", "--processes", 3, "--pages", 40, "--phases", 2, "--touches", 500,
                  frames=48)
    *processes, total = result.stdout.decode().splitlines()
    assert [line.rpartition("=")[0] for line in processes] == [
        f"process {number} touches=500 longest_stall_ms" for number in range(3)]
    assert total.startswith("thrash processes=3 touches=1500 elapsed_us=")
    assert result.counters["faults_zero"] >= 3 * 2 * 39 and result.counters["swap_in"] > 0


@pytest.mark.parametrize("command, message", [
    ("workload", "name one pattern"),
    ("workload spiral", "no pattern is called 'spiral'"),
    ("workload random --pages 0", "--pages must be a whole number from 1"),
    ("workload random --pages 12k", "not '12k'"),
    ("workload random --seed -1", "not '-1'"),
    ("thrash --seconds nan", "--seconds must be a number"),
    ("thrash --seconds 1 --touches 5", "not both"),
    ("thrash --pages 500000 --phases 2", "at most"),
    ("demo --colour", "--help"),
])
def test_a_wrong_call_names_its_cause(on_host, command, message):
    done = on_host(*command.split())
    assert done.returncode == 2 and message in done.stderr.decode()


@pytest.mark.parametrize("policy", POLICIES)
def test_vmbench_in_small(boot, policy):
    script = " && ".join(f"vmbench {name} {pages}" for name, pages in VMBENCH.items())
    result = boot("sh", "-c", script, frames=64, policy=policy)
    assert re.findall(r"vmbench (\S+) us=\d+", result.stdout.decode()) == list(VMBENCH)
    assert result.counters["swap_in"] > 6 * VMBENCH["loop-read"]


@pytest.mark.slow
@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("name", VMBENCH)
def test_vmbench_in_full(boot, policy, name):
    result = boot("vmbench", name, frames=4096, policy=policy)
    assert result.stdout.startswith(f"vmbench {name} us=".encode())
