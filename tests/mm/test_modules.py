"""What the kernel promises to a policy and a prefetcher, however they use it."""

import json
import shutil
import subprocess

from pagelab_tools.base.host import SOURCE_ROOT

# For FIFO: stops if a task announces the page that it is still waiting for.
WATCHFUL = """
#include "kernel/lib/log.h"
#include "kernel/sched/task.h"
#include "mm/space.h"

static struct { page_key_t key; uint32_t faults; } heard[64];

static void on_fault(struct policy_state *self, page_key_t key)
{
    unsigned own = current_task->pid % 64;
    uint32_t faults = current_task->space ? current_task->space->faults : 0;
    if (key >> 63 == 0 && heard[own].key == key && heard[own].faults == faults)
        panic("told twice of one fault");
    heard[own].key = key;
    heard[own].faults = faults;
}

const struct policy this_policy = {
    .fault = on_fault,"""

GREEDY = """
#include "mm/prefetch.h"

static void on_fault(struct prefetch_state *self, page_number_t page) {}

static bool make_room(struct prefetch_state *self, page_number_t demanded)
{
    return prefetch_load(demanded);
}

PREFETCHER(greedy) = {.name = "greedy", .summary = "", .fault = on_fault, .make_room = make_room};
"""


def test_a_policy_hears_once_of_a_fault_that_is_retried(boot, tmp_path):
    fifo = (SOURCE_ROOT / "mm/policy/fifo.c").read_text()
    policy = tmp_path / "watchful.c"
    policy.write_text(fifo.replace("const struct policy this_policy = {", WATCHFUL))
    result = boot("stress", "--seed", 2, "--steps", 300, frames=24, policy=str(policy),
                  settings={"chaos": 2})
    assert result.stdout == b"ok\n" and result.counters["faults_soft"] > 0


def test_a_prefetcher_cannot_load_the_page_that_it_makes_room_for(tmp_path):
    tree = tmp_path / "pagelab"
    shutil.copytree(SOURCE_ROOT, tree, symlinks=True, ignore=shutil.ignore_patterns(
        ".*", "docs", "tests", "debug", "inlined", "mypy", "*.elf", "*.boot", "node_modules"))
    (tree / "mm/prefetch/greedy.c").write_text(GREEDY)
    for command in ("sim", "replay"):
        done = subprocess.run([tree / "tools/pagelab", command, "--policy", "fifo", "--prefetch",
                               "greedy", "--frames", "3", "--json", "--refs",
                               "1 2 3 4 1 2 5 1 2 3 4 5"], capture_output=True, timeout=300)
        assert done.returncode == 0, done.stderr.decode()
        assert [json.loads(done.stdout)[0][key] for key in ("faults", "reads")] == [9, 9]
