"""Finds out how a policy keeps its books, by watching it on a few references.

To start a policy from a table, we must know what its counter counts and how its hand moves. Asking
would take more hooks, which every policy, old ones too, would then need to have.
"""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Sequence

from ..base.errors import FAILED, PagelabError
from . import engine, traces
from .engine import Algorithm, Record

PROBE, PROBE_FRAMES = "0 0 0 | 0 | 1 | 2 0 3 4", 3
FILLING = 6  # references until memory is full


class Score(Enum):
    """What the number that a policy shows for a page is."""

    OTHER = auto()
    USES = auto()  # as in lfu
    TICKS_USED = auto()  # as in nfu
    SHIFTED = auto()  # as in aging
    STAMP = auto()  # a time of last use that the hand writes, as in wsclock


class Hand(Enum):
    NONE = auto()  # or one that does not begin at the earliest page
    RING = auto()  # new pages go just behind it, as in clock
    SWEEPING = auto()  # new pages go elsewhere, as in sieve


@dataclass(frozen=True)
class Traits:
    score: Score
    score_bits: int  # of a SHIFTED counter, or else 0
    hand: Hand
    ignores_arrival: bool  # it clears a new page's R itself, as mm/toolkit/reuse.h does


def scores_of_first_page(steps: Sequence[Record]) -> list[int]:
    scores = [0]
    for step in steps:
        scores.append(dict(step.get("scores", ())).get(0, scores[-1]))
    return scores[1:]


def kind_of_score(scores: list[int], hand: Hand) -> Score:
    top = scores[2]
    if scores == [1, 2, 3, 4, 4]:
        return Score.USES
    if scores == [0, 0, 1, 2, 2]:
        return Score.TICKS_USED
    if top > 1 and scores == [0, 0, top, top + top // 2, (top + top // 2) // 2]:
        return Score.SHIFTED
    return Score.STAMP if scores == [1] * 5 and hand != Hand.NONE else Score.OTHER


def kind_of_hand(steps: Sequence[Record], choices: Sequence[Record]) -> Hand:
    """The last choice is made just after page 3 has come in place of a victim."""
    if not choices or "hand" not in choices[-1] or steps[FILLING - 1].get("hand", 0) != 0:
        return Hand.NONE
    frames = [frame for frame, *_ in choices[-1]["candidates"]]
    if choices[-1]["hand"] not in frames:
        return Hand.NONE
    behind_hand = frames[frames.index(choices[-1]["hand"]) - 1]
    return Hand.RING if behind_hand == steps[-2]["frame"] else Hand.SWEEPING


def observe(policy: Algorithm, settings: dict[str, str]) -> Traits:
    with traces.read(None, PROBE, "pages") as string:
        try:
            lines = list(engine.run("steps", policy, string, "none", [PROBE_FRAMES],
                                    settings | {"--choices": "1"}, quiet=True))
        except PagelabError as error:
            if error.status != FAILED:
                raise
            raise PagelabError(f"{error}\nThat was on --refs '{PROBE}', with which a policy is "
                               "tried before an exercise.", FAILED) from None
    steps = [line for line in lines if "t" in line]
    hand = kind_of_hand(steps, [line for line in lines if "candidates" in line])
    scores = scores_of_first_page(steps[:5])
    score = kind_of_score(scores, hand)
    return Traits(score, scores[2].bit_length() if score == Score.SHIFTED else 0, hand,
                  ignores_arrival=steps[0].get("bits") == [[0, 0, 0]])
