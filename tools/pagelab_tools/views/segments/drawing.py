"""Memory with its holes over time, as text and as a plot."""

import itertools
from typing import Any, Sequence

from ...base import plots
from .runs import Run, Step
from .workload import Workload

BAR_WIDTH = 50
LABELLED_SHARE = 0.04  # of the memory and of the time: a smaller box has no room for a name
FILLS = ("#8ecae6", "#f6bd8b", "#95d5b2", "#f3d77e", "#e2b4d0", "#b8c0ff", "#d5c7a9")


def bar(workload: Workload, step: Step) -> str:
    """Each segment starts with its name, and dots are holes."""
    cells = ["."] * BAR_WIDTH
    for name, base in step.bases.items():
        start = base * BAR_WIDTH // workload.memory
        end = max(start + 1, (base + workload.sizes[name]) * BAR_WIDTH // workload.memory)
        cells[start:end] = name.ljust(end - start, "=")[:end - start]
    return "".join(cells)


def story(step: Step) -> str:
    parts = [f"{verb} {' '.join(names)}"
             for verb, names in (("evict", step.evicted), ("slide", step.moved)) if names]
    return ", ".join([*parts, f"load at {step.bases[step.segment]:,}"]) if step.fault else "hit"


def steps_text(workload: Workload, run: Run) -> str:
    width = max(map(len, workload.sizes))
    lines = [f"{time:>4}  {step.segment:<{width}}  |{bar(workload, step)}|  {story(step)}"
             for time, step in enumerate(run.steps, 1)]
    return "\n".join([f"{run.name} fit, with address 0 on the left and holes as dots", *lines])


def draw_memory(axes: Any, workload: Workload, run: Run) -> None:
    for number, (name, size) in enumerate(workload.sizes.items()):
        time = 0.5
        for base, stay in itertools.groupby(step.bases.get(name) for step in run.steps):
            length = len(list(stay))
            if base is not None:
                axes.broken_barh([(time, length)], (base, size), linewidth=0.4, edgecolor="#1c2430",
                                 facecolor=FILLS[number % len(FILLS)])
                if min(size / workload.memory, length / len(run.steps)) >= LABELLED_SHARE:
                    axes.text(time + length / 2, base + size / 2, name, ha="center", va="center",
                              fontsize=9)
            time += length
    axes.set(title=f"{run.name} fit: {run.faults:,} faults", xlabel="reference",
             xlim=(0.5, len(run.steps) + 0.5), ylim=(0, workload.memory))
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.0f}")


def save_plot(workload: Workload, runs: Sequence[Run], paths: Sequence[str]) -> None:
    fits = [run for run in runs if run.steps]
    title = f"Segments in {workload.memory:,} bytes. White is a hole"
    with plots.figure(title, (12.8, 7.2), paths) as figure:
        grid = figure.add_gridspec(2, len(fits), height_ratios=(5, 2))
        for column, run in enumerate(fits):
            axes = figure.add_subplot(grid[0, column])
            draw_memory(axes, workload, run)
            if column == 0:
                axes.set(ylabel="address")
            else:
                axes.set(yticklabels=[])
        times = figure.add_subplot(grid[1, :])
        for row, run in enumerate(runs):
            times.plot([max(us, 1) for us in run.fault_us], [row] * len(run.fault_us), "|",
                       color=plots.COLOURS[0 if run.steps else 1], markersize=12, alpha=0.5)
        times.set(xscale="log", xlabel="time of each fault (µs)", ylim=(len(runs) - 0.5, -0.5),
                  yticks=range(len(runs)), yticklabels=[run.name for run in runs])
        times.xaxis.set_major_formatter(lambda value, _: f"{value:,.0f}")
        times.tick_params(which="minor", labelbottom=False)
