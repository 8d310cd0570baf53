"""The thrashing experiment's results, as tables and a plot."""

from typing import Sequence

from ..base import plots, tables
from ..machine import thrashing
from ..machine.options import RunOptions
from ..machine.thrashing import Point, Workload

CURVES = {False: "without load control", True: "with load control"}


def table(points: Sequence[Point]) -> str:
    parts = []
    for load_control, title in CURVES.items():
        rows = [("processes", "overcommit", "CPU use", "touches/s", "faults/s", "slowest's share",
                 "longest stall", "suspensions")]
        rows += [(str(point.processes), f"{point.overcommit:.1f}x", f"{point.cpu_percent:.0f} %",
                  f"{point.touches_per_second:,}", f"{point.faults_per_second:,}",
                  f"{point.slowest_share_percent:.0f} %", f"{point.longest_stall_ms:,} ms",
                  f"{point.suspensions:,}")
                 for point in points if point.load_control == load_control]
        kept = thrashing.throughput_kept(points, load_control)
        parts.append(f"{title.capitalize()}\n{tables.aligned(rows)}\n"
                     f"The last throughput is {100 * kept:.1f} % of the peak.")
    return "\n\n".join(parts)


def plot(points: Sequence[Point], options: RunOptions, workload: Workload) -> plots.Plot:
    def panel(label: str, field: str, scale: float = 1) -> plots.Panel:
        return plots.Panel(label, [
            plots.Line(CURVES[load_control], [(point.processes, getattr(point, field) * scale)
                                              for point in points
                                              if point.load_control == load_control])
            for load_control in (True, False)])

    assert options.frames is not None
    return plots.Plot(
        f"Thrashing: processes of {workload.pages:,} pages in {options.frames:,} frames, "
        f"under {options.chosen_policy()}",
        "processes",
        [panel("CPU use (%)", "cpu_percent"),
         panel("million touches per second", "touches_per_second", 1e-6),
         panel("faults per second", "faults_per_second")],
        shade=(options.frames / workload.pages, "localities exceed memory"))
