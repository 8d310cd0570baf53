"""Words a problem on replacement, and its worked answer."""

import functools
import shlex
from typing import Iterator, Sequence

from ...base.markup import Rows, Text
from ...sim import results, step_table
from ...sim.engine import Algorithm
from ...sim.variations import TIE_WORDS
from .replacement import Problem, Run
from .worksheet import ANY_ORDER, NOWHERE, Block, Question, Worksheet, code, counted

WORKING_SET = "W(t, tau) is the set of pages in the tau references that end with reference t."


def parameters(problem: Problem, policy: Algorithm) -> str:
    return ", ".join(f"{item['name']} = {problem.plan.settings.get(item['name'], item['default'])}"
                     for item in policy.parameters)


def conventions(problem: Problem) -> Iterator[str]:
    varied = problem.plan.variations
    yield from (f"For {policy.name}, {parameters(problem, policy)}."
                for policy in problem.plan.policies if policy.parameters)
    yield ("Every reference sets R, the faulting one too." if varied.arrival_r
           else "A page arrives with R = 0, and later references set R.")
    if any(word.endswith("w") for word in problem.references):
        yield "A w marks a write, which sets the dirty bit, D or M."
    if problem.has_ticks():
        yield "A | is a tick of the clock."
    elif "tick" in problem.plan.settings:
        yield f"The clock ticks after each t that is a multiple of {problem.plan.settings['tick']}."
    yield f"A tie goes against the page that {TIE_WORDS[varied.ties]}."
    yield ("A clock's ring is in order of loading, with the hand at the earliest page."
           if problem.table else "The faults that fill memory count.")


def latest_time(problem: Problem) -> int:
    """Of the starting table."""
    return max((int(row[problem.table[0].index("used")]) for row in problem.table[1:]), default=0)


def statement(problem: Problem) -> Iterator[Block]:
    frames, now = " frames, and then ".join(map(str, problem.plan.frames)), latest_time(problem)
    if problem.table:
        yield f"A process has {frames} frames. At t = {now} they hold these pages, from frame 0 on:"
        yield problem.table
        yield f"From t = {now + 1} it makes these references:"
    else:
        yield (f"A process has {frames} frames, empty at first. From t = 1 it makes these "
               "references:")
    yield code(problem.string())
    yield ("For each policy, show the frames after each reference. "
           + "Does the extra frame help? " * (len(problem.plan.frames) > 1) + "Give:")


def working_sets(problem: Problem, runs: Sequence[Run]) -> dict[int, list[str]]:
    return {time: run.pages_after(time)
            for run, policy in zip(runs, problem.plan.policies) if policy.source == "ws"
            for time in problem.times}


def name_of(problem: Problem, run: Run) -> str:
    frames = f" with {counted(run.row['frames'], 'frame')}" * (len(problem.plan.frames) > 1)
    return f"{run.row['policy']}{frames}"


def questions(problem: Problem, runs: Sequence[Run]) -> Iterator[Question]:
    for time, pages in working_sets(problem, runs).items():
        yield Question(f"The pages of W({time}, {problem.plan.settings['tau']})",
                       list(map(int, pages)), ANY_ORDER)
    for run in runs:
        yield Question(f"The faults of {name_of(problem, run)}", [run.row["faults"]])
        if problem.times:
            yield Question("Its mean number of pages in memory after a reference, to three figures",
                           [float(run.row["mean_resident"])])
        else:
            yield Question("Its victims, in order",
                           [int(page) for _, page in run.victims()] or [NOWHERE])


def blank_grid(problem: Problem, run: Run) -> Rows:
    return [[name_of(problem, run), *problem.references],
            *([f"frame {number}"] for number in range(run.row["frames"])), ["fault"]]


def steps_of(run: Run, style: Text) -> str:
    return "\n\n".join(step_table.draw(run.header, run.steps, style))


def working(problem: Problem, runs: Sequence[Run]) -> Iterator[Block]:
    keys = ["policy", "frames", "faults", "hits", "evictions", "writes"]
    keys += ["mean_resident"] * bool(problem.times)
    yield [keys, *([str(run.row[key]) for key in keys] for run in runs)]
    yield from results.anomalies([run.row for run in runs])
    yield from (functools.partial(steps_of, run) for run in runs)
    yield step_table.LEGEND
    yield "To have the kernel do the same on the MMU:"
    yield code(shlex.join(["pagelab", "replay", *problem.arguments()]))


def worksheet(problem: Problem) -> Worksheet:
    runs, plan = problem.solve(why=True), problem.plan
    return Worksheet(
        list(statement(problem)), list(questions(problem, runs)),
        [*[WORKING_SET] * bool(problem.times),
         *(f"{policy.name}: {policy.summary}" for policy in plan.policies)],
        list(working(problem, runs)), " ".join(conventions(problem)),
        [blank_grid(problem, run) for run in runs],
        {"policies": [policy.name for policy in plan.policies], "frames": plan.frames,
         "refs": problem.string(), "start": problem.table, "settings": plan.settings,
         "times": problem.times, "arguments": problem.arguments()},
        {"solution": [run.row | {"victims": [page for _, page in run.victims()]} for run in runs],
         "working_sets": working_sets(problem, runs)})
