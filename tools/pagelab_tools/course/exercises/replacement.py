"""Draws a problem on replacement, and changes it bit by bit until it is worth solving."""

import dataclasses
from dataclasses import dataclass
from typing import Callable, Sequence

from ...base.errors import PagelabError, note
from ...sim import curves, planning, simulator, start_table, step_table, traces
from ...sim.engine import Algorithm, Record
from ...sim.planning import Plan
from ...sim.traits import Score
from ...sim.variations import COUNTERS, Variations
from ..dice import Dice

MOST_POLICIES, FRAMES = 6, range(2, 9)  # to fit on paper
MOST_TRIES = 500
TICK_EVERY = 4
SPARE_PAGES = 3  # beyond the frames
LEAST_EVICTIONS, LEAST_HITS = 3, 2
WEIGH_DIRTY = ("nru", "enhanced-clock", "wsclock")
# The policies' own defaults are meant for long traces.
PAPER_SETTINGS = {"tau": "4", "t_min": "2", "t_max": "4", "n_max": "3", "f_low": "2", "f_high": "2"}

Merit = tuple[int, ...]


@dataclass(frozen=True)
class Run:
    header: Record
    steps: list[Record]
    row: Record

    def victims(self) -> tuple[tuple[int, str], ...]:
        return tuple((step["t"], page) for step in self.steps
                     for page, _ in step_table.victims_of(step))

    def pages_after(self, time: int) -> list[str]:
        frames: dict[int, step_table.Frame] = {}
        for step in self.steps[:time]:
            step_table.apply(step, frames)
        return sorted((frame.page for frame in frames.values()), key=int)


@dataclass(frozen=True)
class Problem:
    plan: Plan
    references: list[str]
    table: Sequence[Sequence[str]] = ()  # for --start, with its header
    times: Sequence[int] = ()  # at which the working set is asked for

    def has_ticks(self) -> bool:
        return "tick" not in self.plan.settings and bool(planning.needing_ticks(self.plan))

    def string(self) -> str:
        size = TICK_EVERY if self.has_ticks() else len(self.references)
        return " | ".join(" ".join(self.references[first:first + size])
                          for first in range(0, len(self.references), size))

    def table_text(self) -> str:
        return "; ".join(map(" ".join, self.table))

    def arguments(self) -> list[str]:
        """With which `pagelab sim` and `pagelab replay` solve it."""
        plan, varied = self.plan, self.plan.variations
        words = ["--policy", ",".join(policy.source for policy in plan.policies),
                 "--frames", ",".join(map(str, plan.frames))]
        for setting in plan.settings.items():
            words += ["--set", "=".join(setting)]
        words += ["--start", self.table_text()] * bool(self.table)
        words += ["--arrival-r", "0"] * (not varied.arrival_r)
        words += ["--ties", varied.ties] * (varied.ties != "loaded")
        return [*words, "--refs", self.string()]

    def solve(self, others: Sequence[Algorithm] = (), why: bool = False) -> list[Run]:
        """A run for each policy and frame count, and then those of `others`."""
        varied = dataclasses.replace(
            self.plan.variations,
            start=start_table.parse(self.table_text()) if self.table else None)
        plan = dataclasses.replace(self.plan, variations=varied)
        runs = []
        with traces.read(None, self.string(), "pages", names=varied.page_names()) as string:
            for policy in [*plan.policies, *others]:
                for frames in plan.frames:
                    header, *steps, row = simulator.steps(plan, policy, frames, string, why)
                    runs.append(Run(header, steps, row))
        return runs


def outcome(run: Run) -> tuple[int, float]:
    """Where frames are to spare, policies differ by how many they hold."""
    return run.row["faults"], run.row["mean_resident"]


class Setter:
    def __init__(self, plan: Plan, seed: int, length: int) -> None:
        self._plan, self._dice, self._length = plan, Dice(seed), length
        self._pages = plan.frames[0] + SPARE_PAGES
        self._writes = any(policy.source in WEIGH_DIRTY for policy in plan.policies)

    def _reference(self, *neighbours: str) -> str:
        """Never a neighbour's page: a repeat teaches nothing."""
        taken = {word.rstrip("w") for word in neighbours}
        pages = [page for page in map(str, range(1, self._pages + 1)) if page not in taken]
        write = self._writes and self._dice.below(3) == 0
        return pages[self._dice.below(len(pages))] + "w" * write

    def _references(self) -> list[str]:
        words: list[str] = []
        while len(words) < self._length:
            words.append(self._reference(*words[-1:]))
        return words

    def _edited(self, problem: Problem) -> Problem:
        """With one reference more if it is short, or else with one changed."""
        words = problem.references
        place = self._dice.below(len(words))
        before, after = words[:place], words[place + (len(words) >= self._length):]
        return dataclasses.replace(
            problem, references=[*before, self._reference(*before[-1:], *after[:1]), *after])

    def _table(self) -> list[list[str]]:
        """As after a real run, the pages with R = 1 are those used last."""
        size, dice = self._plan.frames[0], self._dice
        pages, loaded = dice.shuffled(range(1, self._pages + 1)), dice.shuffled(range(1, 2 * size))
        used = dice.shuffled(range(2 * size, 4 * size + 1))[:size]
        cleared_at = sorted(used)[dice.below(size - 1)]
        columns = {"page": pages[:size], "loaded": loaded[:size], "used": used,
                   "R": [int(time > cleared_at) for time in used],
                   "M": [dice.below(2) for _ in used]}
        cells = {name: list(map(str, column)) for name, column in columns.items()}
        scores = {self._plan.traits_of(policy).score for policy in self._plan.policies}
        if scores & set(COUNTERS):
            cells["count"] = [f"{1 + dice.below(255):08b}" if Score.SHIFTED in scores
                              else str(1 + dice.below(5)) for _ in used]
        return [list(cells), *(list(row) for row in zip(*cells.values()))]

    def _climb(self, problem: Problem, change: Callable[[Problem], Problem],
               merit: Callable[[Problem], Merit], goal: Merit) -> Problem:
        """Keeps each change that does no harm, since most do no good either."""
        best = merit(problem)
        for _ in range(MOST_TRIES):
            if best >= goal:
                break
            changed = change(problem)
            if (found := merit(changed)) >= best:
                problem, best = changed, found
        return problem

    def _telling(self, problem: Problem, change: Callable[[Problem], Problem]) -> Problem:
        """One on which the policies' results differ, or failing that their victims."""
        policies = self._plan.policies
        # A policy on its own should at least be told from the simplest other.
        foil = "lru" if policies[0].source == "fifo" else "fifo"
        foils = [planning.catalogue().policies[foil]] if len(policies) == 1 else []

        def merit(problem: Problem) -> Merit:
            runs = problem.solve(foils)
            results = {outcome(run) if problem.times else run.row["faults"] for run in runs}
            return (len({run.victims() for run in runs}), len(results),
                    min(LEAST_EVICTIONS, *(run.row["evictions"] for run in runs))
                    + min(LEAST_HITS, *(run.row["hits"] for run in runs)))

        count = len(policies) + len(foils)
        problem = self._climb(problem, change, merit, (count, count, LEAST_EVICTIONS + LEAST_HITS))
        check_differences(problem.solve())
        return problem

    def plain(self) -> Problem:
        return self._telling(Problem(self._plan, self._references()), self._edited)

    def with_table(self) -> Problem:
        def change(problem: Problem) -> Problem:
            if self._dice.below(4):
                return self._edited(problem)
            return dataclasses.replace(problem, table=self._table())

        return self._telling(Problem(self._plan, self._references(), self._table()), change)

    def on_working_sets(self) -> Problem:
        """There are frames enough that only the window makes a page of `ws` leave."""
        tau = self._plan.settings["tau"]
        if not tau.isdecimal() or not 2 <= int(tau) <= self._length // 2:
            raise PagelabError(f"tau must be from 2 to half of --length, which is {self._length}")
        plan = dataclasses.replace(self._plan, frames=[int(tau) + 1])
        self._pages = int(tau) + SPARE_PAGES
        times = sorted(self._dice.shuffled(range(self._length // 3, self._length + 1))[:3])
        return self._telling(Problem(plan, self._references(), times=times), self._edited)

    def with_anomaly(self) -> Problem:
        """Random strings rarely show it, so this starts from Belady's, for m frames."""
        frames = self._plan.frames[0]
        if all(map(curves.has_curve, self._plan.policies)):
            raise PagelabError("lru and opt are stack algorithms, which never show Belady's "
                               "anomaly; add fifo")
        pages = [str(page) for page in self._dice.shuffled(range(1, self._pages + 1))]
        known = [*pages[:frames + 1], *pages[:frames - 1], pages[frames + 1], *pages[:frames + 2]]
        if len(known) > self._length:
            raise PagelabError(f"Belady's anomaly with {frames} frames takes a --length of at "
                               f"least {len(known)}")

        def merit(problem: Problem) -> Merit:
            faults = [run.row["faults"] for run in problem.solve()]
            rises = [more - fewer for fewer, more in zip(faults[::2], faults[1::2])]
            return min(max(rises), 1), len(problem.references)

        plan = dataclasses.replace(self._plan, frames=[frames, frames + 1])
        problem = self._climb(Problem(plan, known), self._edited, merit, (1, self._length))
        if merit(problem)[0] < 1:
            raise PagelabError(f"found no string on which {frames + 1} frames fault more often "
                               f"than {frames}; fifo shows Belady's anomaly from 3 frames up")
        return problem


def check_differences(runs: Sequence[Run]) -> None:
    for index, run in enumerate(runs):
        for other in runs[:index]:
            both = f"{other.row['policy']} and {run.row['policy']}"
            if run.victims() == other.victims():
                raise PagelabError(f"found no problem of this size on which {both} differ; they "
                                   "may be the same algorithm, or need a greater --length")
            if outcome(run) == outcome(other):
                note(f"{both} differ in their victims, but fault equally often")


@dataclass(frozen=True)
class Kind:
    make: Callable[[Setter], Problem]
    policies: tuple[str, ...]  # these three are defaults
    frames: int
    length: int


KINDS = {
    "string": Kind(Setter.plain, ("fifo", "lru", "opt"), 3, 14),
    "belady": Kind(Setter.with_anomaly, ("fifo",), 3, 15),
    "table": Kind(Setter.with_table, ("fifo", "lru", "clock"), 4, 8),
    "working-set": Kind(Setter.on_working_sets, ("ws",), 3, 14),
}


def plan_for(kind: str, policies: Sequence[str], frames: int | None, settings: dict[str, str],
             varied: Variations) -> Plan:
    if kind == "working-set" and frames:
        raise PagelabError("the size of a working set comes from --set tau=N, not from --frames")
    if frames and frames not in FRAMES:
        raise PagelabError(f"--frames must be from {FRAMES[0]} to {FRAMES[-1]}, to fit on paper")
    sources = ["ws"] * (kind == "working-set") + list(policies or KINDS[kind].policies)
    plan = planning.plan(sources, [frames or KINDS[kind].frames], settings=settings, varied=varied)
    if len(plan.policies) > MOST_POLICIES:
        raise PagelabError(f"an exercise has at most {MOST_POLICIES} policies, to fit on paper")
    taken = planning.names_taken_by(plan.policies)
    defaults = {key: value for key, value in PAPER_SETTINGS.items() if key in taken}
    return dataclasses.replace(plan, settings=defaults | plan.settings)


def draw(kind: str, plan: Plan, length: int | None, seed: int) -> Problem:
    """More frames take longer to fill, and more policies longer to tell apart."""
    usual = KINDS[kind]
    length = length or (usual.length + 3 * max(plan.frames[0] - usual.frames, 0)
                        + 2 * max(len(plan.policies) - 3, 0))
    return usual.make(Setter(plan, seed, length))
