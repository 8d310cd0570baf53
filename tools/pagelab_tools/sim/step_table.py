"""Draws a run as textbooks do: a column for each reference, and a row for each frame."""

from dataclasses import dataclass
from typing import Iterator, Sequence

from ..base.markup import Text
from .engine import Record

MAX_CELLS = 1_000_000
LEGEND = ("In a frame: > the hand, the page, its R and D bits (- when clear), and (the policy's "
          "own number).\nA victim with w was dirty, and had to be written. A column with T shows "
          "the frames after a tick.")


@dataclass
class Frame:
    page: str
    bits: str = "--"
    score: str = ""


def apply(step: Record, frames: dict[int, Frame], score_bits: int = 0) -> None:
    for number, _, _ in step.get("evicted", ()):
        del frames[number]
    for number, page in step.get("loaded", ()):
        frames[number] = Frame(page)
    for number, referenced, dirty in step.get("bits", ()):
        frames[number].bits = "-R"[referenced] + "-D"[dirty]
    for number, score in step.get("scores", ()):
        frames[number].score = f" ({score:0{score_bits}b})" if score_bits else f" ({score})"


def frame_cells(step: Record, frames: dict[int, Frame]) -> dict[str, str]:
    return {f"frame {number}": (">" if step.get("hand") == number else " ")
            + f"{frame.page} {frame.bits}{frame.score}" for number, frame in frames.items()}


def victims_of(step: Record) -> list[tuple[str, int]]:
    """Each page that left, and whether it was dirty."""
    victims = [(page, dirty) for _, page, dirty in step.get("evicted", ())]
    if step["fault"] and [step["frame"], step["page"]] not in step.get("loaded", ()):
        victims.append((step["page"], step["write"]))  # released as soon as it was loaded
    return victims


def reference_cells(step: Record) -> dict[str, str]:
    victims = [page + "w" * dirty for page, dirty in victims_of(step)]
    ticks = ["T" * step.get("ticks", 0)]
    if "ticks_before" in step:
        ticks.insert(0, f"({'T' * step['ticks_before']} first)")
    return {"page": f" {step['page']}{'w' * step['write']}", "fault": " F" * step["fault"],
            "victim": " " + ",".join(victims), "tick": " " + " ".join(ticks)}


def grids(header: Record, steps: Sequence[Record], width: int) -> Iterator[list[list[str]]]:
    """The table, cut into blocks that fit `width`."""
    frames: dict[int, Frame] = {}
    columns, height = [], 0
    for step in [header["start"], *steps] if "start" in header else steps:
        apply(step, frames, header.get("score_bits", 0))
        cells = (reference_cells(step) if "page" in step
                 else {"page": " start", "fault": "", "victim": "", "tick": ""})
        columns.append({"time": f" {step['t']}", **cells, **frame_cells(step, frames)})
        height = max(height, step.get("frame", 0) + 1, max(frames, default=0) + 1)
    names = ["time", "page", *(f"frame {number}" for number in range(height)), "fault", "victim"]
    if any(column["tick"].strip() for column in columns):
        names.append("tick")
    margin = max(map(len, names)) + 1
    cell = max(len(text) for column in columns for text in column.values()) + 1
    per_block = max(1, (width - margin) // cell)
    for first in range(0, len(columns), per_block):
        block = columns[first:first + per_block]
        yield [[name.ljust(margin), *(column.get(name, " .").ljust(cell) for column in block)]
               for name in names]


def draw(header: Record, steps: Sequence[Record], style: Text) -> Iterator[str]:
    """The paragraphs that show a run: its name, its table, and the reasons if it has any."""
    frames = header["frames"]
    yield style.heading(f"{header['policy']}, {frames} frame{'s' * (frames != 1)}")
    yield from map(style.grid, grids(header, steps, style.width()))
    reasons = [f"t = {step['t']}: {sentence}" for step in steps for sentence in step.get("why", ())]
    if reasons:
        yield style.items(reasons)
