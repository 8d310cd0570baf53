"""The counters show that the kernel does no more paging than the textbook says."""

import re

import pytest

from tests.support.linux_guest import i386_library

KINDS = ["zero", "file", "swap", "cow", "reuse", "soft"]


def assert_kinds_add_up(counters):
    assert counters["faults"] == sum(counters[f"faults_{kind}"] for kind in KINDS)


def test_with_ample_memory(boot):
    result = boot("counters", "only_touched_pages_are_filled",
                  "two_thirds_of_ram_forks_three_times", "the_last_owner_writes_without_a_copy",
                  "page_tables_are_freed", "msync_exit_and_munmap_write_the_dirty_pages_alone",
                  "the_kernel_cannot_be_mapped_over", fsck=True)
    assert_kinds_add_up(result.counters)
    assert result.counters["evictions"] == 0


@pytest.mark.parametrize("policy", ["clock", pytest.param("fifo", marks=pytest.mark.slow),
                                    pytest.param("aging", marks=pytest.mark.slow)])
def test_in_few_frames(boot, policy):
    result = boot("counters", "--pressure", 200, "a_clean_page_is_never_written",
                  "clean_file_pages_are_dropped", "clean_text_is_dropped_not_swapped",
                  "dirty_file_pages_go_to_the_file_not_to_swap",
                  "swapped_pages_fork_without_io_or_slots", "unlocked_pages_can_be_evicted_again",
                  policy=policy, frames=64)
    assert_kinds_add_up(result.counters)
    assert result.counters["frames_peak"] == 64


def test_a_shared_frame_is_evicted_once(boot):
    counters = boot("counters", "a_shared_frame_is_evicted_once", frames=220).counters
    assert 100 <= counters["swap_out"] < 200


def test_ten_copies_share_the_text_of_libc(boot):
    libraries = [f"{i386_library(name)}:/lib/{name}" for name in ("ld-linux.so.2", "libc.so.6")]
    result = boot("dynamic_copies", 10, add=libraries)
    copies = [{key: int(value) for key, value in re.findall(r"(\w+)=(\d+)", line)}
              for line in result.stdout.decode().splitlines()]
    first, last, text = copies[0], copies[-1], copies[0]["text"]
    assert len(copies) == 10 and text > 200
    assert all(copy["resident"] > text for copy in copies)
    assert last["file"] - first["file"] < text / 10
    assert result.counters["frames_peak"] < 3 * text
