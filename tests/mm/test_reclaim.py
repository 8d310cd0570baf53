"""While there are pages to evict and room on swap, reclaim finishes and kills nobody."""

import pytest


def test_mapping_cached_pages_in_full_memory(boot):
    counters = boot("reclaim", "mapping_cached_pages_in_full_memory", mem="4M").counters
    assert counters["swap_out"] > 0 and counters["oom_kills"] == 0


def test_a_frame_is_unlocked_when_its_locker_copies_it(boot):
    counters = boot("reclaim", "--pressure", 128, "a_frame_is_unlocked_when_its_locker_copies_it",
                    frames=64, settings={"check": 100}).counters
    assert counters["swap_out"] > 0 and counters["oom_kills"] == 0


@pytest.mark.parametrize("policy", ["lifo", "clock"])
def test_quotas_that_add_up_to_more_than_memory(boot, policy):
    """Fifteen processes share pages in frames enough for three minimal quotas."""
    result = boot("workload", "fork-tree", "--pages", 32, "--rounds", 1, policy=policy,
                  alloc="equal", frames=24)
    assert b"verified" in result.stdout and result.counters["swap_in"] > 0
