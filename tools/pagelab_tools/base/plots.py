"""Line plots for slides, drawn with matplotlib.

The colours are Okabe and Ito's, which people with any common colour blindness can tell apart.
Each line has its own marker too, so a plot survives printing in grey.
"""

import contextlib
import textwrap
from dataclasses import dataclass
from typing import Any, Iterator, Sequence

from .. import VERSION
from .errors import printable

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")
MARKERS = "os^Dv"
DASHES = ("-", "-.", ":")
MOST_MARKERS = 24
LEGEND_COLUMNS = 6
ROUND = (1, 2, 5, 10)  # distances between ticks

STYLE = {
    "font.size": 13, "axes.titlesize": 14, "figure.titlesize": 15, "savefig.dpi": 130,
    "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False,
    "grid.color": "#e4e7eb", "lines.linewidth": 2.2,
    "text.parse_math": False,  # a dollar sign in a file's name is just that
    "svg.fonttype": "none",  # text in an SVG stays text, to be edited on the slide
}


@dataclass(frozen=True)
class Line:
    label: str
    points: Sequence[tuple[float, float]]
    is_bound: bool = False  # drawn black and dashed


@dataclass(frozen=True)
class Panel:
    y_label: str
    lines: Sequence[Line]
    x_label: str = ""  # if not the plot's
    logarithmic: bool = False


@dataclass(frozen=True)
class Plot:
    """Panels side by side, with the same legend."""

    title: str
    x_label: str
    panels: Sequence[Panel]
    shade: tuple[float, str] | None = None  # from this x onwards, and what that means


@contextlib.contextmanager
def figure(title: str, inches: tuple[float, float], paths: Sequence[str]) -> Iterator[Any]:
    """Gives an empty figure in our style, and afterwards saves it under each path."""
    import matplotlib  # only now: it takes longer to load than most commands take to run
    from matplotlib.figure import Figure

    with matplotlib.rc_context(STYLE):
        drawn = Figure(figsize=inches, layout="constrained")
        drawn.suptitle(printable(title))
        yield drawn
        for path in paths:
            drawn.savefig(path, metadata={"Creator": f"pagelab {VERSION}"})


def line_style(line: Line, number: int) -> dict[str, Any]:
    if line.is_bound:
        return {"color": "black", "linestyle": "--", "zorder": 3,
                "marker": "_" if len(line.points) == 1 else "", "markersize": 24}
    # Hollow markers of different shapes stay visible where lines coincide.
    return {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)],
            "linestyle": DASHES[number // len(COLOURS) % len(DASHES)], "markersize": 8,
            "markerfacecolor": "none", "markeredgewidth": 1.6,
            "markevery": len(line.points) // MOST_MARKERS + 1}


def draw_panel(axes: Any, plot: Plot, panel: Panel) -> None:
    from matplotlib.ticker import MaxNLocator

    for number, line in enumerate(panel.lines):
        # An empty line that is not clipped would count as reaching the figure's corner.
        axes.plot([x for x, _ in line.points], [y for _, y in line.points],
                  label=printable(line.label), clip_on=not line.points, **line_style(line, number))
    axes.grid(axis="y")
    axes.set(xlabel=panel.x_label or plot.x_label, ylabel=panel.y_label)
    values = [y for line in panel.lines for _, y in line.points]
    axes.set_ylim(0, max(values, default=0) * 1.06 or 1)
    whole = all(isinstance(y, int) for y in values)
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=ROUND, integer=True, min_n_ticks=1))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=ROUND, integer=whole))
    if panel.logarithmic:  # linear below 1, so that 0 has a place
        axes.set_yscale("symlog", linthresh=1, linscale=0.3)
        axes.set_ylim(0, max(values, default=0) * 1.5 or 1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(lambda value, _: f"{value:,.10g}")
    left, right = axes.get_xlim()
    if plot.shade and plot.shade[0] < right:
        axes.axvspan(plot.shade[0], right, color="#f1f2f4", zorder=0, label=plot.shade[1])
        axes.set_xlim(left, right)


def save(plot: Plot, paths: Sequence[str]) -> None:
    if not paths:
        return
    single = len(plot.panels) == 1
    title = textwrap.shorten(plot.title, 75 if single else 110, placeholder=" ...")
    with figure(title, (9.6, 5.4) if single else (12.8, 4.4), paths) as drawn:
        row, = drawn.subplots(1, len(plot.panels), squeeze=False)
        for axes, panel in zip(row, plot.panels):
            draw_panel(axes, plot, panel)
        # Given explicitly, since matplotlib would skip a label that starts with an underscore.
        handles = [*row[0].lines, *row[0].patches]
        labels = [handle.get_label() for handle in handles]
        if single:
            row[0].legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1),
                          ncol=len(labels) // 21 + 1, fontsize=13 if len(labels) < 15 else 9.5)
        else:
            below = 0.03 + 0.07 * -(-len(labels) // LEGEND_COLUMNS)
            drawn.get_layout_engine().set(rect=(0, below, 1, 1 - below), wspace=0.06)
            drawn.legend(handles, labels, loc="lower center", ncol=min(len(labels), LEGEND_COLUMNS))
