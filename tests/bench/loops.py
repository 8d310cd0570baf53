"""How near the best online policy comes to OPT on vmbench's two loops.

The simulator gives OPT's reads for the arena, and picks the online policies worth booting. Their
figures are the kernel's own counts, with the program's other pages sharing the same frames.
"""

from functools import partial

from pagelab_tools.machine.options import RunOptions
from pagelab_tools.sim import simulator, traces
from .jobs import arena_pages
from .session import Session, print_table
from .timing import Timing, time_job

LOOPS = ("loop-read", "loop-write")
LAPS = 6  # after the fill, as in user/vmbench.c
CANDIDATES = 3
MAX_OVER_OPT = 1.5


def simulated_reads(pages: int, frames: int) -> tuple[int, list[str]]:
    """OPT's reads after the fill, and the online policies from the fewest reads to the most."""
    plan = simulator.plan(["all"], [frames])
    with traces.read(None, " ".join(map(str, list(range(pages)) * (1 + LAPS)))) as string:
        reads = {row["policy"]: row["reads"] - pages for row in simulator.simulate(plan, string)}
    online = [policy.name for policy in plan.policies if not policy.offline]
    return reads["opt"], sorted(online, key=reads.__getitem__)


def swap_reads(run: Timing) -> float:
    return run.counters.get("swap_in", float("inf"))


def run(session: Session) -> None:
    rows = [("workload", "policy", "pages read", "by OPT", "ratio", "limit", "")]
    for name in session.chosen(LOOPS):
        best, ranking = simulated_reads(arena_pages(name, session.frames), session.frames)
        variants = {policy: RunOptions(policy=policy) for policy in ranking[:CANDIDATES]}
        runs = session.medians(name, {
            label: partial(time_job, session.job(name), session.options(name, options))
            for label, options in (variants | {"--tuned": session.tuned}).items()})
        for rank, label in enumerate(sorted(runs, key=lambda label: swap_reads(runs[label]))):
            ratio = swap_reads(runs[label]) / best
            verdict = ("", "") if rank > 0 else (f"{MAX_OVER_OPT}x", session.judge(
                f"on {name} the best policy, {label}, reads {ratio:.2f}x what OPT would; the "
                f"limit is {MAX_OVER_OPT}x", ratio <= MAX_OVER_OPT))
            rows.append((name, label, f"{swap_reads(runs[label]):,}", f"{best:,}",
                         f"{ratio:.2f}x", *verdict))
    print_table("Pages read from swap on the loops", rows)
