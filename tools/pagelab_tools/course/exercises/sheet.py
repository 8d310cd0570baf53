"""Words a problem and its worked answer, as paragraphs in plain text, Markdown or LaTeX."""

import shlex
from typing import Iterator, Sequence

from ...base.markup import Text
from ...sim import results, step_table
from ...sim.engine import Algorithm
from ...sim.reasons import listed
from ...sim.variations import TIE_WORDS
from .problems import Problem, Run


def rule_of(problem: Problem, policy: Algorithm) -> str:
    settings = [f"{item['name']} = {problem.plan.settings.get(item['name'], item['default'])}"
                for item in policy.parameters]
    return f"{policy.name}: {policy.summary}" + f" ({', '.join(settings)})" * bool(settings)


def conventions(problem: Problem) -> Iterator[str]:
    varied = problem.plan.variations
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


def question(problem: Problem) -> str:
    if problem.times:
        sets = [f"W({time}, {problem.plan.settings['tau']})" for time in problem.times]
        return ("W(t, tau) is the set of pages in the tau references that end with reference t. "
                f"Give {listed(sets)}. For each policy, give the number of faults and the mean "
                "number of pages in memory after a reference.")
    if len(problem.plan.frames) > 1:
        return ("For each policy and each size of memory, show the frames after each reference, "
                "and count the faults. Does the extra frame help?")
    return ("For each policy, show the frames after each reference, name the victims, and count "
            "the faults.")


def statement(problem: Problem, seed: int, style: Text) -> Iterator[str]:
    frames = " frames, and then ".join(map(str, problem.plan.frames))
    yield style.heading(f"Exercise {seed}")
    if problem.table:
        now = max(int(row[problem.table[0].index("used")]) for row in problem.table[1:])
        yield style.paragraph(f"A process has {frames} frames. At t = {now} they hold these pages, "
                              "from frame 0 on:")
        yield style.table(problem.table)
        yield style.paragraph(f"From t = {now + 1} it makes these references:")
    else:
        yield style.paragraph(f"A process has {frames} frames, empty at first. From t = 1 it makes "
                              "these references:")
    yield style.code(problem.string())
    yield style.paragraph(question(problem))
    yield style.items([rule_of(problem, policy) for policy in problem.plan.policies])
    yield style.paragraph(" ".join(conventions(problem)))


def working_sets(problem: Problem, runs: Sequence[Run]) -> dict[int, list[str]]:
    return {time: run.pages_after(time)
            for run, policy in zip(runs, problem.plan.policies) if policy.source == "ws"
            for time in problem.times}


def solution(problem: Problem, runs: Sequence[Run], style: Text) -> Iterator[str]:
    yield style.heading("Solution")
    if problem.times:
        yield style.items([f"W({time}, {problem.plan.settings['tau']}) = {{{', '.join(pages)}}}"
                           for time, pages in working_sets(problem, runs).items()])
    keys = ["policy", "frames", "faults", "hits", "evictions", "writes"]
    keys += ["mean_resident"] * bool(problem.times)
    yield style.table([keys, *([str(run.row[key]) for key in keys] for run in runs)])
    yield from map(style.paragraph, results.anomalies([run.row for run in runs]))
    for run in runs:
        yield from step_table.draw(run.header, run.steps, style)
    yield style.paragraph(step_table.LEGEND)
    yield style.paragraph("To have the kernel do the same on the MMU:")
    yield style.code(shlex.join(["pagelab", "replay", *problem.arguments()]))
