"""Frame allocation, load control and page buffering."""

import random
import re

import pytest

from tests.mm import turn_settings

BUFFERING = {"free_pool": 1, "modified_list": 16, "take_back": 1, "idle_clean": 1, "prezero": 16,
             "cluster": 1}


def numbers(result):
    return {name: int(value) for name, value in re.findall(r"(\w+)=(\d+)", result.stdout.decode())}


@pytest.mark.parametrize("alloc, policy", [
    ("equal", "clock"), ("equal", "fifo"), ("priority", "lru"), ("proportional", "aging")])
def test_a_thrashing_neighbour_adds_no_faults_under_local_allocation(boot, alloc, policy):
    result = boot("neighbours", "quiet", 30, 420, frames=400, alloc=alloc, policy=policy)
    assert numbers(result)["faults"] == 0
    assert result.counters["faults_swap"] > 1000


def test_a_thrashing_neighbour_adds_faults_under_global_allocation(boot):
    assert numbers(boot("neighbours", "quiet", 30, 420, frames=400))["faults"] >= 4 * 30


@pytest.mark.parametrize("alloc, low, high", [
    ("equal", 0.8, 1.25), ("proportional", 0.3, 0.7), ("priority", 2, 3.5)])
def test_quotas_follow_the_scheme(boot, alloc, low, high):
    """The first process has half the second's size and three times its priority."""
    sizes = numbers(boot("neighbours", "shares", 600, 1400, frames=900, alloc=alloc))
    assert low < sizes["first"] / sizes["second"] < high


def test_more_processes_than_quotas_all_finish(boot):
    boot("thrash", "--processes", 12, "--pages", 6, "--touches", 100, frames=24, alloc="equal",
         settings={"check": 50})


@pytest.mark.parametrize("policy", ["clock", "aging", "ws", "wsclock", "pff"])
def test_load_control_suspends_and_everybody_finishes(boot, policy):
    result = boot("thrash", "--processes", 4, "--pages", 200, "--touches", 60000, frames=320,
                  policy=policy, load_control=True, settings={"check": 500})
    assert result.counters["suspensions"] > 0
    assert result.counters["resumptions"] == result.counters["suspensions"]
    assert result.counters["faults"] < 4 * 60000 / 10  # thrashing would fault on more than half


@pytest.mark.parametrize("seek, turn", [(1000, 5), (8000, 50)])
def test_a_turn_is_not_spent_on_reading_the_working_set(boot, seek, turn):
    result = boot("thrash", "--processes", 4, "--pages", 24, "--touches", 300, frames=32, mem="4M",
                  load_control=True, qemu_arguments=turn_settings.SKIP_IDLE_TIME,
                  settings={"disk_seek": seek, "turn": turn, "hz": 20} | turn_settings.PATIENT)
    assert result.counters["suspensions"] > 0


@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow)
                                               for seed in range(4, 40))])
def test_every_run_ends_whatever_the_turn_and_the_disk(boot, seed):
    fields = turn_settings.draw(random.Random(seed))
    result = boot(*fields.pop("command"), **fields, mem="4M",
                  qemu_arguments=turn_settings.SKIP_IDLE_TIME)
    assert result.counters["resumptions"] == result.counters["suspensions"]


def test_load_control_leaves_alone_what_fits(boot):
    result = boot("thrash", "--processes", 4, "--pages", 50, "--touches", 20000, frames=500,
                  load_control=True)
    assert result.counters["suspensions"] == 0


def test_suspending_one_end_of_a_pipe_does_not_deadlock_the_other(boot):
    result = boot("neighbours", "pipe", 60, 200, frames=280, load_control=True)
    assert numbers(result)["chunks"] == 60 and result.counters["suspensions"] > 0


def test_a_process_has_a_virtual_time_a_working_set_and_a_fault_rate(boot):
    result = boot("neighbours", "measures", 100, 1000, frames=2000, settings={"ws_window": 6000})
    seen = numbers(result)
    assert 100 <= seen["working_set"] < 200 and seen["resident"] > 1000
    assert seen["fault_rate"] == 0 < seen["busy_fault_rate"]
    assert not seen["sleep_counted"]


def sweep(boot, pattern="sequential", **settings):
    return boot("workload", pattern, "--pages", 400, "--rounds", 2, frames=256,
                settings=settings).counters


@pytest.fixture(scope="module")
def plain(boot):
    return sweep(boot)


def test_every_refinement_is_off_by_default(plain):
    assert plain["disk_writes"] == plain["swap_out"] > 0
    for name in ("daemon_victims", "modified_batches", "pages_clustered", "taken_back_standby",
                 "taken_back_modified", "idle_cleaned", "prezeroed", "prefetch_loaded",
                 "mapped_around", "written_ahead", "suspensions"):
        assert plain[name] == 0


def test_the_page_daemon_evicts_ahead_of_the_faults(boot):
    counters = sweep(boot, free_pool=1, free_low=16)
    assert counters["daemon_victims"] > counters["evictions"] / 2
    assert counters["daemon_wakeups"] <= counters["daemon_victims"] / 8


def test_the_modified_list_writes_in_batches(boot, plain):
    counters = sweep(boot, modified_list=16)
    assert 0 < counters["modified_batches"] <= counters["swap_out"] / 8
    assert counters["disk_writes"] < plain["disk_writes"] / 4


def test_clustering_makes_one_request_of_a_batch(boot):
    scattered = sweep(boot, "random", modified_list=16)
    clustered = sweep(boot, "random", modified_list=16, cluster=1)
    assert clustered["pages_clustered"] > 0
    assert clustered["disk_writes"] < scattered["disk_writes"] / 2


def test_pages_are_taken_back_from_both_lists_with_no_read(boot):
    lists = {"free_pool": 1, "free_low": 40, "modified_list": 32}
    without, counters = sweep(boot, "random", **lists), sweep(boot, "random", take_back=1, **lists)
    assert counters["taken_back_standby"] > 0 and counters["taken_back_modified"] > 0
    assert counters["swap_in"] < without["swap_in"]


def test_cleaning_in_idle_time_saves_writes_at_eviction(boot):
    without = boot("neighbours", "rest", 220, 200, frames=256, policy="fifo")
    cleaned = boot("neighbours", "rest", 220, 200, frames=256, policy="fifo",
                   settings={"idle_clean": 1})
    assert cleaned.counters["idle_cleaned"] > 150
    assert numbers(cleaned)["writes"] < 20 and numbers(without)["writes"] > 150


def test_frames_zeroed_ahead_serve_zero_fill_faults(boot):
    counters = boot("neighbours", "rest", 10, 100, settings={"prezero": 128}).counters
    assert 100 <= counters["prezeroed_used"] <= counters["prezeroed"]


def test_working_ahead_on_files_saves_faults_and_requests(boot):
    def run(**settings):
        return boot("sh", "-c", "wc /bin/demo; demo --help", settings=settings).counters
    without, counters = run(), run(fault_around=16, file_readahead=32)
    assert counters["mapped_around"] > 0 and counters["faults_file"] < without["faults_file"]
    assert counters["disk_reads"] < without["disk_reads"] - 100
    assert run(read_around=32)["faults_file"] < without["faults_file"] / 2


@pytest.mark.parametrize("pattern, kind", [
    ("sequential", "faults_zero"), ("fork-tree", "faults_cow")])
def test_writing_ahead_saves_faults(boot, pattern, kind):
    def run(**settings):
        return boot("workload", pattern, "--rounds", 1, settings=settings).counters
    without, counters = run(), run(write_ahead=32, check=20)
    assert counters[kind] < without[kind] / 4 and counters["written_ahead"] > 900


@pytest.mark.parametrize("pattern", ["random", "fork-tree"])
def test_data_stays_intact_with_every_switch_on(boot, pattern):
    counters = sweep(boot, pattern, check=100, chaos=1, prefetch="readahead", **BUFFERING)
    assert counters["swap_in"] > 100 and counters["checks"] > 0
