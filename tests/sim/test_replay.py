"""The policies in the real kernel: replay against the simulator, programs, and recordings."""

import gzip
import json
import shutil

import pytest

from pagelab_tools.base.host import SOURCE_ROOT
from pagelab_tools.machine import build
from pagelab_tools.sim import replayer, simulator
from tests.sim.simulation import (BUSY_SETTINGS, TRACES, counts, expected_rows, plan, random_string,
                                  random_table, read, simulate, with_ticks)

TIMEOUT = 300
ONLINE = [name for name in build.policy_names() if name not in ("opt", "vmin")]
TEXT_ROWS = [row for rows in expected_rows(".txt").values() for row in rows]


def check_against_sim(made, source):
    with read(source, names=made.variations.page_names()) as string:
        simulated = simulator.simulate(made, string)
        replayed = replayer.replay(made, string, TIMEOUT)
    for row in simulated:
        del row["mean_resident"]
    assert replayed == simulated


def is_quick(row):
    """A row takes a boot, so most are left to the soak."""
    return row["trace"] == "dirty.txt" and row["policy"] in ("fifo", "lru", "opt", "aging", "dws")


@pytest.mark.parametrize("row", [
    pytest.param(row, id="-".join(row[key] for key in ("trace", "frames", "policy", "prefetch")),
                 marks=() if is_quick(row) else pytest.mark.slow)
    for row in TEXT_ROWS])
def test_expected_counts(row):
    made = plan(row["policy"], [int(row["frames"])], row["prefetch"], **row["settings"])
    with read(TRACES / row["trace"]) as string:
        [got] = replayer.replay(made, string, TIMEOUT)
    assert counts(got) == counts(row)


@pytest.mark.parametrize("policy", build.policy_names())
def test_replay_equals_sim(policy):
    check_against_sim(plan(policy, [1, 4, 11], **BUSY_SETTINGS), random_string(1, 250))


QUICK_EXERCISES = {("aging", 0), ("sieve", 3), ("vmin", 2), ("pff-rate", 5)}


@pytest.mark.parametrize("policy, seed", [
    pytest.param(policy, seed, marks=() if (policy, seed) in QUICK_EXERCISES else pytest.mark.slow)
    for policy in build.policy_names() for seed in range(6)])
def test_replay_equals_sim_on_exercises(policy, seed):
    table, words = random_table(seed, 5, 16), random_string(seed, 150, 14)
    made = plan(policy, [5, 8], "obl" if seed == 5 else "none", start=table,
                hand=table.splitlines()[3].split()[0], arrival_r=seed % 2,
                ties=("loaded", "used", "frame")[seed % 3], **BUSY_SETTINGS)
    check_against_sim(made, with_ticks(seed, words) if seed < 4 else words)


def scattered(seed, length):
    """A string with hints, whose pages lie in three groups far apart."""
    offsets = (0, 1000, 1 << 40)
    return [word for offset in offsets * 2
            for word in shifted(random_string(seed + offset, length // 6, 40, hints=0.2), offset)]


def shifted(words, offset):
    for word in words:
        hint, colon, page = word.rpartition(":")
        yield f"{hint}{colon}{int(page.rstrip('w')) + offset}{'w' * page.endswith('w')}"


PAIRS = {"obl": "opt", "sl": "clock", "fdpa": "fifo", "readahead": "s3-fifo", "dpmin": "lru"}


@pytest.mark.parametrize("prefetch, policy", PAIRS.items())
def test_replay_equals_sim_with_prefetching(prefetch, policy):
    check_against_sim(plan(policy, [1, 3, 40], prefetch, **BUSY_SETTINGS), scattered(2, 360))


@pytest.mark.parametrize("lowest", [0, 5, 3000, (1 << 63) - 100])
def test_replay_equals_sim_on_descents(lowest):
    """Scans run down to the lowest page, and into a gap from both of its ends."""
    pages = [*range(90, -1, -1), *range(200), *range(900, 800, -1), *range(60, -1, -1)] * 2
    check_against_sim(plan("clock", [20, 150], "readahead", readahead_down=1),
                      [str(lowest + page) for page in pages])


@pytest.mark.slow
@pytest.mark.parametrize("prefetch", ["none", *PAIRS])
@pytest.mark.parametrize("policy", build.policy_names())
def test_replay_equals_sim_in_every_combination(policy, prefetch):
    check_against_sim(plan(policy, [2, 7, 33], prefetch, **BUSY_SETTINGS), scattered(3, 600))


def test_a_bad_variation_is_refused(boot):
    boot("replay_variations", settings={"replay": 1})


def test_gaps_shrink_but_neighbours_stay():
    assert replayer.lay_out([900, 5, 6, 8], reach=1) == ([6, 0, 1, 3], 9)
    assert replayer.lay_out([900, 5, 6, 8], reach=0) == ([3, 0, 1, 2], 4)
    assert replayer.lay_out([900, 5, 6, 8], reach=1, both_ways=True) == ([11, 4, 5, 7], 15)


def test_command_with_an_outside_policy(pagelab, tmp_path):
    path = shutil.copy(SOURCE_ROOT / "mm/policy/fifo.c", tmp_path / "mine.c")
    done = pagelab("replay", "--policy", path, "--frames", "3,4", "--json", TRACES / "belady.txt")
    assert [row["faults"] for row in json.loads(done.stdout)] == [9, 10]


@pytest.mark.parametrize("policy", ONLINE)
def test_programs_finish_in_24_frames(boot, build_target, policy):
    script = "straddle --rounds 1 && workload fork-tree --pages 40 --depth 2 --rounds 1"
    result = boot("sh", "-c", script, policy=policy, frames=24,
                  add=[build_target("tests/programs/straddle")])
    assert result.counters["evictions"] > 0 and result.counters["frames_peak"] <= 24


def test_record(pagelab, tmp_path):
    path = tmp_path / "echo.trace.gz"
    assert pagelab("record", "-o", path, "--", "sh", "-c", "echo hi | cat").stdout == b"hi\n"
    mark, *lines = gzip.decompress(path.read_bytes()).decode().splitlines()
    references = [line for line in lines if not line.startswith("#")]
    assert mark == "pagelab-trace 1" and any(line.endswith("w") for line in references)
    assert len({line.split(":")[0] for line in references}) >= 2
    [row] = simulate(path, "opt", [10000])
    assert row["references"] == len(references) > row["faults"] > 20


def test_a_failed_recording_keeps_the_old_file(pagelab, tmp_path):
    path = tmp_path / "old.trace"
    path.write_text("1 2 3")
    pagelab("record", "-o", path, "--", "no-such-program", status=127)
    assert path.read_text() == "1 2 3" and list(tmp_path.iterdir()) == [path]
