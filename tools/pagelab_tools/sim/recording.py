"""A simulated run as the kernel's event records, for the report. See tools/sim/events.h."""

from dataclasses import dataclass, field
from enum import IntEnum

from ..base.host import memory_file, path_of
from . import simulator
from .engine import Record
from .planning import Plan
from .traces import PageString
from .traits import Score, Traits

# In references times frames, since both look at every frame.
MOST_EXPLAINED, MOST_SCORED = 50_000, 2_000_000
LARGEST_OPTION = 0xffffffff


class ScoreLooks(IntEnum):
    """As enum score_looks."""

    NEVER = 0
    AFTER_TICKS = 1
    ALWAYS = 2


@dataclass
class Recording:
    traits: Traits
    score_origin: int  # what to take from each score
    records: bytes = b""
    references: int = 0  # that the records cover
    page_names: list[str] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)  # one for each victim, if the run is short
    row: Record = field(default_factory=dict)  # as `sim` prints it, for the whole string


def score_looks(traits: Traits, cells: int) -> ScoreLooks:
    """A score that might be out of date is not shown at all."""
    if cells <= MOST_SCORED:
        return ScoreLooks.ALWAYS
    only_ticks_count = traits.score in (Score.TICKS_USED, Score.SHIFTED)
    return ScoreLooks.AFTER_TICKS if only_ticks_count else ScoreLooks.NEVER


def record(made: Plan, string: PageString, window: int, limit: int) -> Recording:
    """Runs a plan of one policy and one frame count. The records stop at about `limit`."""
    [policy], [frames] = made.policies, made.frames
    traits, cells = made.traits_if_any(policy), string.references * frames
    origin = made.opening_for(policy, string).origin
    result = Recording(traits, origin if traits.score == Score.STAMP else 0)
    with memory_file() as file:
        options = {"--events": path_of(file), "--window": str(min(window, LARGEST_OPTION)),
                   "--max-events": str(min(limit, LARGEST_OPTION)),
                   "--scores": str(score_looks(traits, cells).value)}
        for line in (simulator.steps(made, policy, frames, string, True, options)
                     if cells <= MOST_EXPLAINED
                     else simulator.start("run", made, policy, [frames], string, options)):
            result.reasons += line.get("why", ())
            if "recorded" in line:
                result.references, result.page_names = line["recorded"], line["pages"]
            elif "references" in line:
                result.row = line
        result.records = file.read()
    return result
