"""Runs millions of page faults under every online policy, allocation scheme and --tuned.

    make soak
    make soak SOAK='--seed 7 --scale 0.1 --policy clock,lifo'
    make soak SOAK='--numa 4'

It fails on a wrong byte, a leak, a damaged file system, a hang or a panic, or if there were too
few faults. Each failure comes with the command that repeats it.
"""

import argparse
import dataclasses
import random
import shlex
import sys
import threading
import time
from collections import Counter

from pagelab_tools.base import batch
from pagelab_tools.base.errors import PagelabError
from pagelab_tools.base.host import MIB
from pagelab_tools.machine import build, machine
from pagelab_tools.machine.options import ALLOCATIONS, RunOptions, parse_nodes
from pagelab_tools.sim import simulator
from tests.mm import turn_settings

FAULTS_WANTED = 10_000_000  # from all the policies together, at scale 1
TIMEOUT = 300  # seconds for one boot; only a hang should reach it
MODES = [*({"alloc": alloc} for alloc in ALLOCATIONS), {"tuned": True}]
PREFETCHERS = ["none", "obl", "sl", "readahead"]
SWITCHES = {"take_back": "1", "modified_list": "4", "cluster": "1", "free_pool": "1",
            "idle_clean": "1", "prezero": "8", "fault_around": "7", "file_readahead": "16",
            "read_around": "5", "write_ahead": "6", "hz": "50"}


def stress(dice, size):
    """Every memory call against a model, in very few frames, with the kernel checking itself."""
    settings = {"check": "200", "chaos": str(dice.randrange(1, 1 << 30))}
    settings |= {name: value for name, value in SWITCHES.items() if dice.random() < 0.25}
    command = f"stress --seed {dice.randrange(1 << 30)} --steps {size(800)}"
    return {"command": command.split(), "frames": dice.randint(32, 96), "mem": 8 * MIB,
            "settings": settings, "add": [str(build.build_folder() / "tests/programs/stress")]}


def paging(dice, size):
    """Several programs at once that do not fit, so that most faults read the disk."""
    frames, seed = dice.randint(64, 256), dice.randrange(1 << 30)
    common = f"--pages {frames} --seed {seed}"
    script = (f"workload random {common} --rounds {size(9000 // frames)} & "
              f"thrash {common} --processes 2 --touches {size(6000)}; "
              f"workload fork-tree {common} --rounds 1 --depth 2; wait")
    return {"command": ["sh", "-c", script], "frames": frames, "mem": 8 * MIB,
            "prefetch": dice.choice(PREFETCHERS), "load_control": dice.random() < 0.5}


def taking_turns(dice, size):
    """Load control, with any turn and any speed of disk."""
    return turn_settings.draw(dice) | {"mem": 8 * MIB}


def copying(dice, size):
    """Forks that have room enough, so that most faults only copy or reuse a page."""
    command = (f"workload fork-tree --pages 512 --depth 2 --rounds {size(36)} "
               f"--seed {dice.randrange(1 << 30)}")
    return {"command": command.split(), "mem": 64 * MIB}


def on_nodes(options, nodes):
    """The same run on a NUMA machine, where half of the runs also keep moving their processes."""
    dice = random.Random(shlex.join(options.command))
    settings = {name: value for name, value in options.settings.items() if name != "prezero"}
    settings |= {"numa_migrate": "1", "affinity": dice.choice("01"),
                 "numa_policy": dice.choice(["local", "local", "interleave", "blind"])}
    return dataclasses.replace(options, numa=nodes, settings=settings)


def plan(policies, seed, scale):
    """A run depends only on its own names and the seed, so that a part can be run alone."""
    def size(full):
        return max(1, round(full * scale))

    return [RunOptions(policy=policy, timeout=TIMEOUT * max(1, scale), **mode,
                       **job(random.Random(f"{seed} {policy} {mode} {job.__name__}"), size))
            for policy in policies for mode in MODES
            for job in (stress, paging, taking_turns, copying)]


def problem_with(result, damage):
    if result.failure or result.status != 0:
        return result.failure or f"exit status {result.status}"
    if result.stderr:  # a program in the background fails without changing the exit status
        return "a complaint from a program or from the kernel"
    if result.leaks():
        return f"leaks: {result.leaks()}"
    return damage and f"the file system is damaged: {damage}"


class Soak:
    """Does runs from several threads, and keeps the totals."""

    def __init__(self, runs):
        self.runs, self.totals, self.lock = runs, Counter(), threading.Lock()
        self.guests = {(policy, tuned): build.build_guest(policy, inlined=tuned)
                       for policy, tuned in {(run.policy, run.tuned) for run in runs}}
        self.left = Counter(run.policy for run in runs)
        self.started = time.monotonic()

    def do(self, options):
        damage, slow_disk = [], "disk_seek" in options.settings
        hooks = machine.Hooks(guest=self.guests[options.policy, options.tuned],
                              qemu_arguments=turn_settings.SKIP_IDLE_TIME if slow_disk else [],
                              after_halt=lambda disk: damage.append(disk.file_system.problems()))
        result = machine.run(options, hooks)
        with self.lock:
            self.record(options, result, problem_with(result, damage[0]))

    def record(self, options, result, problem):
        self.totals.update(result.counters, runs=1, failures=bool(problem))
        self.left[options.policy] -= 1
        batch.show_progress("")
        if problem:
            print(f"FAILED: {problem}\n{result.stderr[-2000:].decode(errors='replace')}"
                  "To repeat:", shlex.join(["tools/pagelab", "run", *options.to_arguments()]),
                  flush=True)
        if self.left[options.policy] == 0:
            print(f"{options.policy:<15} {self.totals['runs']:>4} of {len(self.runs)} runs, "
                  f"{self.totals['faults']:>10,} faults, {time.monotonic() - self.started:4.0f} s",
                  flush=True)


def summary(totals):
    rest = totals["faults"] - totals["faults_swap"] - totals["faults_file"]
    return (f"{totals['faults']:,} faults: {totals['faults_swap']:,} read swap, "
            f"{totals['faults_file']:,} read a file or its cache, {rest:,} read nothing\n"
            f"{totals['evictions']:,} evictions, {totals['swap_out']:,} pages written to swap, "
            f"{totals['checks']:,} checks of every invariant\n"
            f"{totals['runs']} runs, {totals['failures']} failed")


def parse_arguments(online):
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1, help="multiplies the length of each run")
    parser.add_argument("--policy", type=lambda text: text.split(","), default=online,
                        metavar="A,B", help="only these policies, and their share of the faults")
    parser.add_argument("--numa", type=parse_nodes, metavar="N", help="nodes, with migration on")
    parser.add_argument("--jobs", type=batch.parse_count, default=batch.cores())
    args = parser.parse_args()
    if not 0 < args.scale <= 50:
        parser.error("--scale must be above 0, and at most 50")
    if not set(args.policy) <= set(online):
        parser.error(f"the online policies are {', '.join(online)}")
    return args


def main():
    policies = simulator.catalogue().policies
    online = [name for name, policy in policies.items() if not policy.offline]
    args = parse_arguments(online)
    build.make("kernels", "test-programs")
    runs = plan(args.policy, args.seed, args.scale)
    soak = Soak([on_nodes(run, args.numa) for run in runs] if args.numa else runs)
    batch.run_all(soak.do, soak.runs, args.jobs)

    if args.numa:
        print(f"{soak.totals['numa_migrated']:,} pages migrated")
    print(summary(soak.totals))
    wanted = round(FAULTS_WANTED * args.scale * len(args.policy) / len(online))
    if soak.totals["faults"] < wanted:
        print(f"FAILED: there should have been at least {wanted:,} faults")
    return 1 if soak.totals["failures"] or soak.totals["faults"] < wanted else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except PagelabError as error:
        sys.exit(f"soak: {error}")
