"""Plants classic bugs, one at a time, in a copy of the tree, and sees that the tests catch each.

    make planted-bugs
    make planted-bugs BUGS='no-invlpg slot-freed-twice'

The tests most likely to catch a bug run first, then the rest of `make test`, up to the first
failure. That counts only if the same test passes without the bug.
"""

import argparse
import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TESTS_FAILED = 1  # pytest's exit status


@dataclass(frozen=True)
class Bug:
    file: str
    right: str  # must be in the file exactly once
    wrong: str
    suspects: tuple[str, ...]  # the tests to run first
    also_delete: str = ""  # what would give the bug away too cheaply


def few_frames(program):
    return f"tests/mm/test_memory_semantics.py::test_in_few_frames[{program}]"


def ample_memory(program):
    return f"tests/mm/test_memory_semantics.py::test_with_ample_memory[{program}]"


def disk_fault(test):
    return f"tests/mm/test_disk_faults.py::test_{test}"


RACES = "tests/mm/test_stress.py::test_races"
STRESS = "tests/mm/test_stress.py::test_stress"
WRITE_PROTECTION = "pte_update(parent->directory, address, pte, PTE_WRITABLE, 0);"

BUGS = {
    "no-invlpg": Bug(
        "mm/frame.c",
        "pte_update(each->space->directory, each->address, each->pte, found, copy);",
        "each->pte->bits = (each->pte->bits & ~found) | copy;",
        (few_frames("mapped_files"), RACES)),
    "no-invlpg-on-unmap": Bug(
        "mm/unmap.c",
        "if (any_in_tlb)",
        "if (any_in_tlb && false)",
        (ample_memory("areas"),)),
    "dirty-bit-ignored": Bug(
        "mm/evict.c",
        "    frame_collect_bits(victim, PTE_DIRTY);\n",
        "",
        (few_frames("isolation"),)),
    "clean-page-written": Bug(
        "mm/evict.c",
        "    frame_collect_bits(victim, PTE_DIRTY);\n",
        "    frame_collect_bits(victim, PTE_DIRTY);\n    victim->dirty |= !victim->backing;\n",
        ("tests/mm/test_counters.py::test_in_few_frames",)),
    "write-protect-off": Bug(
        "boot/entry.asm",
        "or eax, CR0_PAGING | CR0_WRITE_PROTECT",
        "or eax, CR0_PAGING",
        ("tests/mm/test_checker.py::test_write_protection_binds_the_kernel_too",)),
    "unpinned-during-read": Bug(
        "mm/page_io.c",
        "    frame_pin(frame);\n",
        "",
        (RACES,),
        also_delete="    frame_unpin(frame);\n"),
    "freed-during-io": Bug(
        "mm/unmap.c",
        "!frame->mappings && !frame->backing && !frame->busy",
        "!frame->mappings && !frame->backing",
        (RACES, STRESS)),
    "slot-freed-twice": Bug(
        "mm/copy_on_write.c",
        "        swap_retain(pte_slot(*pte));\n",
        "",
        (few_frames("sharing"),)),
    "slot-leaked": Bug(
        "mm/unmap.c",
        "            swap_release(pte_slot(*pte));\n",
        "",
        ("tests/kernel/test_disk.py::test_pages_survive_the_disk",)),
    "parent-left-writable": Bug(
        "mm/copy_on_write.c",
        WRITE_PROTECTION,
        "(void)parent;",
        (ample_memory("sharing"),)),
    "no-flush-after-fork": Bug(
        "mm/copy_on_write.c",
        WRITE_PROTECTION,
        "pte->bits &= ~PTE_WRITABLE;",
        (ample_memory("sharing"),)),
    "shared-slot-overwritten": Bug(
        "mm/page_in.h",
        "!hash_is_linked(&frame->cached)",
        "!frame->backing",
        (few_frames("sharing"),)),
    "frame-not-zeroed": Bug(  # for holes and shared memory; on the heap, every program just hangs
        "mm/file/pages.c",
        "page->address, !on_disk)",
        "page->address, false)",
        (ample_memory("isolation"),)),
    "no-recheck-after-sleep": Bug(
        "mm/file/pages.c",
        "if (cache_find(backing, page->index) ||",
        "if (",
        (RACES, STRESS)),
    "no-recheck-for-a-relative": Bug(
        "mm/swap_in.c",
        "if (swap_cache_find(slot) || pte_is_empty",
        "if (pte_is_empty",
        (RACES, STRESS)),
    "kernel-write-not-dirty": Bug(
        "mm/calls/user_memory.c",
        "PTE_ACCESSED | (write ? PTE_DIRTY : 0)",
        "PTE_ACCESSED",
        (few_frames("isolation"),)),
    "failed-write-forgotten": Bug(
        "mm/page_io.c",
        "frame->dirty |= request->write && request->failed;",
        "",
        (disk_fault("a_failed_swap_write_keeps_the_page_and_retires_the_slot"),)),
    "failed-read-believed": Bug(
        "mm/page_io.c",
        "return !frame->io.failed;",
        "return true;",
        (disk_fault("a_failed_read_gives_eio"),)),
    "buddies-not-coalesced": Bug(
        "mm/alloc/buddy.c",
        "    buddy.records[page].mark = 0;\n    coalesce(page, order);",
        "    add_free_block(page, order);",
        ("tests/kernel/test_host.py::test_on_host[buddy_test]",)),
}


def with_bug(text, bug):
    for right, wrong in [(bug.right, bug.wrong), (bug.also_delete, "")]:
        if right and text.count(right) != 1:
            raise ValueError(f"{bug.file} must hold this exactly once: {right!r}")
        text = text.replace(right, wrong)
    return text


@contextlib.contextmanager
def planted(tree, bug):
    path = tree / bug.file
    original = path.read_text()
    path.write_text(with_bug(original, bug))
    try:
        yield
    finally:
        path.write_text(original)


def run_in(tree, *command):
    """The copy builds into its own folder, whatever make was told."""
    environment = {name: value for name, value in os.environ.items()
                   if name != "PAGELAB_BUILD" and not name.startswith(("MAKE", "MFLAGS"))}
    return subprocess.run(command, cwd=tree, env=environment, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace")


def first_failure(tree, *tests):
    """Runs these tests of `make test`, or all of them. Returns the first that fails, or None."""
    done = run_in(tree, "make", "--silent", f"--jobs={os.cpu_count()}", "guest")
    if done.returncode != 0:  # or a bug that does not compile would seem to be caught
        sys.exit(f"{done.stdout}The copy does not build.")
    done = run_in(tree, sys.executable, "-m", "pytest", "--exitfirst", "-m", "not slow", "--tb=no",
                  *(tests or ["--numprocesses=auto",
                              "--ignore=tests/project/test_planted_bugs.py"]))
    if done.returncode == 0:
        return None
    failure = re.search(r"^FAILED (tests/.*?)(?: - .*)?$", done.stdout, re.MULTILINE)
    if done.returncode != TESTS_FAILED and tests or not failure:
        sys.exit(f"{done.stdout}The tests could not be run.")
    return failure[1]


def catcher_of(tree, bug):
    """The test that fails with the bug and passes without it, or None."""
    with planted(tree, bug):
        test = first_failure(tree, *bug.suspects) or first_failure(tree)
    if test and first_failure(tree, test):
        sys.exit(f"{test} fails with no bug planted.")
    return test


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", metavar="BUG", help=f"default: {' '.join(BUGS)}")
    names = parser.parse_args().names or list(BUGS)
    if unknown := [name for name in names if name not in BUGS]:
        parser.error(f"no bug is called {unknown[0]}; there are: {', '.join(BUGS)}")

    caught = 0
    with tempfile.TemporaryDirectory(prefix="planted-bugs-") as folder:
        tree = Path(folder) / "pagelab"
        shutil.copytree(ROOT, tree, symlinks=True, ignore=shutil.ignore_patterns(".git"))
        for name in names:
            print(f"{name:<26}", end="", flush=True)
            test = catcher_of(tree, BUGS[name])
            print(f"caught by {test}" if test else "SURVIVED", flush=True)
            caught += test is not None
    print(f"{caught} caught, {len(names) - caught} survived")
    return 0 if caught == len(names) else 1


if __name__ == "__main__":
    sys.exit(main())
