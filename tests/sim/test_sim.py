"""The policies and prefetchers in the simulator: published counts, worked examples and laws."""

import random

import pytest

from pagelab_tools.machine import build
from tests.sim.simulation import (BUSY_SETTINGS, TRACES, catalogue, counts, expected_rows, faults,
                                  random_string, simulate, steps)

FRAMES = range(1, 13)
SEEDS = range(4)


def check_expected(path, rows):
    for row in rows:
        [got] = simulate(path, row["policy"], [int(row["frames"])], row["prefetch"],
                         **row["settings"])
        assert counts(got) == counts(row), row


@pytest.mark.parametrize("name", expected_rows(".txt"))
def test_expected_counts_on_strings(name):
    check_expected(TRACES / name, expected_rows(".txt")[name])


@pytest.mark.parametrize("name", expected_rows(".gz"))
def test_expected_counts_on_real_traces(name, shared):
    check_expected(shared / "traces" / name, expected_rows(".gz")[name])


def test_published_opt_hit_ratios(shared):
    rows = simulate(shared / "traces/cpp.trace.gz", "opt", [20, 35, 50, 80, 100])
    ratios = [round(100 - 100 * row["faults"] / row["references"], 1) for row in rows]
    assert ratios == [26.4, 46.5, 62.8, 79.1, 82.5]


def victims(step):
    return [page for _, page, _ in step.get("evicted", ())]


def resident_after(all_steps):
    pages = set()
    for step in all_steps:
        pages = pages - set(victims(step)) | {page for _, page in step.get("loaded", ())}
    return set(map(int, pages))


def scores_after(all_steps):
    return {frame: score for step in all_steps for frame, score in step.get("scores", ())}


@pytest.mark.parametrize("policy, victim", {"fifo": 1, "lifo": 4, "lru": 2, "lfu": 2, "mfu": 4,
                                            "opt": 3}.items())
def test_lecture_victims(policy, victim):
    [step] = [step for step in steps(TRACES / "lecture.txt", policy, 4) if step["page"] == "5"]
    assert victims(step) == [str(victim)]


@pytest.mark.parametrize("time, tau, pages", [(6, 4, {3, 4, 5, 7}), (7, 4, {2, 3, 5, 7}),
                                              (11, 6, {2, 3, 4, 6, 7}), (12, 6, {2, 4, 6, 7})])
def test_working_sets(time, tau, pages):
    assert resident_after(steps(TRACES / "working-set.txt", "ws", 9, tau=tau)[:time]) == pages


def test_aging_counters():
    string = []
    for bits in ("101011", "110010", "110101", "100010", "011000"):
        used = [page for page, bit in enumerate(bits) if bit == "1"]
        string += (used * 2)[:4]
    *before, last = steps([*string, 9], "aging", 6, tick=4)
    page_in = {frame: int(page) for step in before for frame, page in step.get("loaded", ())}
    counters = {page_in[frame]: f"{score:08b}" for frame, score in scores_after(before).items()}
    assert [counters[page] for page in range(6)] == [
        "01111000", "10110000", "10001000", "00100000", "01011000", "00101000"]
    assert victims(last) == ["3"]


def test_wsclock_example():
    """The faults at 22 and 45 stamp pages 2 and 4, and the second also cleans page 2."""
    string = [1, 5, 4, "2w"] + [3] * 17 + [6, 5] + [4] * 21 + [7] + [5] * 5 + [8]
    *before, last = steps(string, "wsclock", 5, tau=10)
    frame_5, frame_4, frame_2 = 1, 2, 3
    assert [scores_after(before)[frame] for frame in (frame_4, frame_2)] == [45, 22]
    assert last["t"] == 51 and last["evicted"] == [[frame_2, "2", 0]]
    assert [scores_after([*before, last])[frame] for frame in (frame_5, frame_4)] == [51, 45]


@pytest.mark.parametrize("seed", SEEDS)
def test_no_demand_policy_beats_opt(seed):
    rows = simulate(random_string(seed), "all", FRAMES, **BUSY_SETTINGS)
    best = {row["frames"]: row["faults"] for row in rows if row["policy"] == "opt"}
    assert len(rows) == len(FRAMES) * len(build.policy_names())
    assert [row for row in rows if row["faults"] < best[row["frames"]]] == []


@pytest.mark.parametrize("policy", ["lru", "opt"])
@pytest.mark.parametrize("seed", SEEDS)
def test_stack_policies(policy, seed):
    string = random_string(seed)
    forwards = faults(string, policy, FRAMES)
    assert forwards == sorted(forwards, reverse=True)
    assert forwards == faults(string[::-1], policy, FRAMES)


@pytest.mark.parametrize("prefetch", ["none", "obl"])
@pytest.mark.parametrize("seed", SEEDS)
def test_clock_equals_second_chance(seed, prefetch):
    clock, queue = (simulate(random_string(seed), policy, FRAMES, prefetch)
                    for policy in ("clock", "second-chance"))
    assert list(map(counts, clock)) == list(map(counts, queue))


@pytest.mark.parametrize("tau", [1, 5, 20, 100])
def test_vmin_faults_as_ws_in_fewer_pages(tau):
    ws, vmin = simulate(random_string(tau), "ws,vmin", [200], tau=tau)
    assert vmin["faults"] == ws["faults"] and vmin["mean_resident"] < ws["mean_resident"]


@pytest.mark.parametrize("seed", SEEDS)
def test_dpmin_faults_once_for_each_m_distinct_pages(seed):
    string = random_string(seed, writes=0)
    for frames, got, opt in zip(FRAMES, faults(string, "lru", FRAMES, "dpmin"),
                                faults(string, "opt", FRAMES)):
        phases, held = 1, set()
        for page in string:
            if page not in held and len(held) == frames:
                phases, held = phases + 1, set()
            held.add(page)
        assert got == phases <= opt


@pytest.mark.parametrize("prefetch", ["obl", "sl", "fdpa", "readahead", "dpmin"])
def test_every_policy_keeps_the_rules_with_a_prefetcher(prefetch):
    string = random_string(1, 3000, pages=90, hints=0.2)
    for row in simulate(string, "all", [1, 2, 3, 8, 64], prefetch, **BUSY_SETTINGS):
        waiting = row["reads"] - row["faults"] - row["prefetch_used"] - row["prefetch_wasted"]
        assert 0 <= waiting <= row["frames"], row


def test_random_is_uniform_and_seeded():
    chosen = [step["frame"] for step in steps(range(5005), "random", 5)[5:]]
    assert all(880 < chosen.count(frame) < 1120 for frame in range(5))
    first, again, other = (faults(random_string(0), "random", FRAMES, seed=seed)
                           for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("policy", ["car", "clock-pro", "s3-fifo", "sieve"])
def test_hot_pages_survive_a_scan(policy):
    hot = list(range(50))
    string = hot * 4 + list(range(1000, 2000))
    assert faults(string + hot, policy, [100]) == faults(string, policy, [100])
    assert faults(string + hot, "lru", [100]) == [1100]


@pytest.mark.parametrize("policy", ["car", "clock-pro", "s3-fifo", "sieve", "mglru"])
def test_hot_pages_stay_beside_a_stream(policy):
    generator = random.Random(1)
    string = [page for n in range(5000)
              for page in (1000 + n, generator.randrange(300), generator.randrange(300))]
    [got], [lru], [opt] = (faults(string, name, [400]) for name in (policy, "lru", "opt"))
    assert got - opt < (lru - opt) / 2


@pytest.mark.parametrize("policy", ["car", "clock-pro", "s3-fifo", "sieve", "mglru"])
def test_a_new_working_set_takes_over(policy):
    generator = random.Random(2)
    string = [base + generator.randrange(80) for base in (0, 1000) for _ in range(8000)]
    assert faults(string + string[-2000:], policy, [100]) == faults(string, policy, [100])


def test_sieve_keeps_survivors_in_place():
    evicted = [victims(step) for step in steps("1 2 3 1 4 5 6", "sieve", 3)[4:]]
    assert evicted == [["2"], ["3"], ["4"]]


def test_two_hand_clock_spares_a_page_used_between_the_hands():
    assert victims(steps("1 2 3 4 5 6", "two-hand-clock", 4, spread=2)[-1]) == ["2"]
    assert victims(steps("1 2 3 4 5 2 6", "two-hand-clock", 4, spread=2)[-1]) == ["3"]


@pytest.mark.parametrize("hits, pages", [(0, {1, 2, 3, 4}), (3, {2, 3, 4}), (9, {3, 4})])
def test_pff_gains_replaces_or_drops(hits, pages):
    assert resident_after(steps([1, 2, 3] + [3] * hits + [4], "pff", 9, t_min=2, t_max=5)) == pages


@pytest.mark.parametrize("eager, pages", [(0, {2, 3, 4}), (1, {4})])
def test_pff_rate_shrinks_when_faults_stop(eager, pages):
    assert resident_after(steps("1 2 3 4 4 4 4 4", "pff-rate", 9, tick=4, eager=eager)) == pages


def test_vsws_samples_after_t_max_or_n_max_faults():
    settings = {"t_min": 2, "t_max": 5, "n_max": 3}
    assert resident_after(steps("1 2 3 3 3 3 3", "vsws", 9, **settings)) == {1, 2, 3}
    assert resident_after(steps("1 2 3 3 3 3 3 3", "vsws", 9, **settings)) == {3}
    assert resident_after(steps("1 2 3 4 5 6", "vsws", 9, **settings)) == {4, 5, 6}


def test_fdpa_loads_pre_pages_only_in_place_of_free_ones():
    assert resident_after(steps("1 2 3 pre:5 pre:6 4", "lru", 3, "fdpa")) == {2, 3, 4}
    assert resident_after(steps("1 2 3 free:3 free:2 pre:5 pre:6 4", "lru", 3, "fdpa")) == {1, 4, 5}


def test_fdpa_spares_a_pre_page_until_it_is_touched():
    assert 9 in resident_after(steps("pre:9 1 2 3 4 5", "fifo", 3, "fdpa"))
    assert 9 not in resident_after(steps("pre:9 1 2 3 9 4", "fifo", 3, "fdpa"))


def test_readahead_follows_streams_among_random_faults():
    generator = random.Random(3)
    string = [page for n in range(4000)
              for page in (n, 10000 + n, 20000 + n, 100000 + generator.randrange(50000))]
    [row] = simulate(string, "lru", [2048], "readahead")
    assert row["faults"] < 4000 + 3 * (4000 / 64 + 10) and row["prefetch_wasted"] == 0


def test_readahead_crosses_resident_pages():
    hot = [page for page in range(4000) if page % 3 == 0]
    random.Random(4).shuffle(hot)
    [row] = simulate(hot + list(range(4000)), "lru", [8000], "readahead")
    assert row["faults"] < len(hot) + 100


@pytest.mark.parametrize("down", [0, 1])
def test_readahead_leaves_random_faults_alone(down):
    generator = random.Random(5)
    [row] = simulate([generator.randrange(8192) for _ in range(30000)], "lru", [4096], "readahead",
                     readahead_down=down)
    assert row["reads"] < 1.005 * row["faults"]


def test_readahead_shrinks_when_its_pages_go_unused():
    ends = [1, 2, 3, 8, 11, 13, 14]  # each is the first page past the window before it
    loaded = [len(step["loaded"]) - 1 for step in steps(ends, "lru", 1000, "readahead")]
    assert loaded == [0, 0, 4, 2, 1, 0, 0]


def test_readahead_follows_descents_only_when_asked():
    descent = list(range(5000, 1000, -1))
    [plain] = simulate(descent, "lru", [2048], "readahead")
    [down] = simulate(descent, "lru", [2048], "readahead", readahead_down=1)
    [up] = simulate(descent[::-1], "lru", [2048], "readahead")
    assert plain["faults"] == len(descent) and counts(down) == counts(up)


def test_readahead_follows_both_directions_at_once():
    string = [page for n in range(4000) for page in (n, 20000 - n)]
    [row] = simulate(string, "lru", [2048], "readahead", readahead_down=1)
    assert row["faults"] < 2 * (4000 / 64 + 10) and row["prefetch_wasted"] == 0


@pytest.mark.parametrize("top", [2, 3, 7, 100])
def test_readahead_stops_at_page_zero(top):
    [row] = simulate(list(range(top, -1, -1)), "lru", [2048], "readahead", readahead_down=1)
    assert row["reads"] == top + 1


def test_prefetcher_parameters_do_not_clash():
    known = catalogue()
    names = [name for item in known.prefetchers.values() for name in item.parameter_names()]
    others = {name for item in known.policies.values() for name in item.parameter_names()}
    assert len(names) == len(set(names) - others)
