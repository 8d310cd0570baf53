"""Whatever outlives its maker has a limit, leaves room for a shell to work, and comes back."""

import random
import re

import pytest

WAYS = ["sparse", "files", "links", "segments", "disk_files", "zombies"]
FILLING_SWAP = ["dense", "mapped"]
SMALLEST = [{"mem": "4M", "swap": 0}, {"swap": "512K", "frames": 32, "mem": "4M"}]
# `free` reads this file once for each of its figures, so they are not of one moment.
SHOW = "echo 3 >/proc/sys/vm/drop_caches; cat /proc/meminfo"
# rm empties each folder, and then complains that it cannot remove /dev/shm itself.
CLEAR = "rm -r /dev/shm 2>/dev/null; rm -r /tmp; mkdir /tmp; ipcrm -a"


def usage(meminfo):
    """In KiB, leaving out programs' own pages, which may be in memory or on swap."""
    size = {name: int(value) for name, value in re.findall(r"(\w+): +(\d+)", meminfo)}
    return {"shared": size["Shmem"], "tables": size["PageTables"], "slab": size["Slab"],
            "swap": size["SwapTotal"] - size["SwapFree"],
            "not the kernel's": size["MemFree"] + size["AnonPages"] + size["Cached"] + size["Slab"]}


def fill_and_clear(boot, rounds, seed, **machine):
    """Each round is some ways to fill the machine. A pipeline must work while it is full."""
    script = "; ".join([SHOW, *(f"leftovers {seed} {' '.join(ways)} || exit; "
                                f"free | cat | cat >/dev/null || exit; {CLEAR}; {SHOW}"
                                for ways in rounds)])
    result = boot("sh", "-c", script, **machine)
    assert result.stderr == b"" and result.counters["oom_kills"] == 0
    start, *ends = map(usage, result.stdout.decode().split("MemTotal")[1:])
    assert len(ends) == len(rounds)
    for ways, end in zip(rounds, ends):
        # The shell and `cat` may have been paged out, and may pin a slab that is new.
        assert end["swap"] < 160 and end["slab"] <= start["slab"] + 8, ways
        for name in ("shared", "tables", "not the kernel's"):
            assert end[name] == start[name], ways


@pytest.fixture
def leftovers(build_target):
    return [build_target("tests/programs/leftovers")]


@pytest.mark.parametrize("machine", SMALLEST, ids=["no swap", "few frames"])
def test_the_smallest_machines(boot, leftovers, machine):
    ways = WAYS + FILLING_SWAP
    rounds = [["dense"], ["sparse", "mapped"], ["everything"], ["segments"],
              random.Random(1).sample(ways, len(ways))]
    fill_and_clear(boot, rounds, 1, add=leftovers, **machine)


def test_the_default_machine(boot, leftovers):
    fill_and_clear(boot, [[way] for way in WAYS], 2, add=leftovers)


@pytest.mark.slow
def test_the_default_machine_with_its_swap_full(boot, leftovers):
    fill_and_clear(boot, [["dense"], ["mapped"], ["everything"]], 3, add=leftovers, timeout=900)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_in_any_order_under_any_options(boot, leftovers, seed):
    dice, ways = random.Random(seed), WAYS + FILLING_SWAP
    machine = dice.choice([*SMALLEST, {"mem": "4M", "swap": "40K"}, {"mem": "6M", "swap": "2M"}])
    options = dice.choice([{"tuned": True}, {"alloc": "equal"}, {"load_control": True},
                           {"settings": {"chaos": seed + 1, "check": 500}}])
    fill_and_clear(boot, [dice.sample(ways, 4) for _ in range(3)], seed, add=leftovers, **machine,
                   **options)
