"""Says in a sentence why a page left, from the facts of tools/sim/choices.h.

A policy from outside the tree may be anything, so of its choices we tell only what was seen.
"""

import dataclasses
from dataclasses import dataclass
from typing import Any, Callable, Iterable, Iterator, Sequence

from .engine import Algorithm, Record
from .start_table import StartTable
from .variations import TIE_WORDS

MOST_NAMED = 6


@dataclass(frozen=True)
class Page:
    frame: int
    name: str
    referenced: int
    dirty: int
    score: int
    next_in: int | None  # references from now
    evictable: int
    loaded: int | None = None  # None for a starting page whose table does not say
    used: int | None = None


@dataclass(frozen=True)
class Choice:
    time: int
    since_fault: int  # the one before this reference, or else since the policy's time 0
    victim: Page  # as it was before the policy looked
    candidates: list[Page]  # likewise, in the policy's order
    cleared: list[str]  # the pages whose R the policy cleared on the way
    written: bool  # the policy has started the victim's write
    ties: str
    settings: dict[str, str]
    score_bits: int


def listed(names: Sequence[str]) -> str:
    if len(names) > MOST_NAMED:
        return f"{len(names):,} pages"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def at(time: int | None) -> str:
    return "" if time is None else f" (at t = {time})"


def tied(choice: Choice, rank: Callable[[Page], object]) -> str:
    peers = [page.name for page in sorted(choice.candidates, key=lambda page: page.frame)
             if page != choice.victim and page.evictable and rank(page) == rank(choice.victim)]
    return f"; it ties with {listed(peers)}, but {TIE_WORDS[choice.ties]}" if peers else ""


def swept(choice: Choice) -> str:
    return f", after clearing R of {listed(choice.cleared)}" if choice.cleared else ""


def by_uses(extreme: str, since: str) -> Callable[[Choice], str]:
    return lambda choice: (f"it has the {extreme} references since {since} ({choice.victim.score})"
                           + tied(choice, lambda page: page.score))


def by_future(choice: Choice) -> str:
    if choice.victim.next_in is None:
        return "it is never used again" + tied(choice, lambda page: page.next_in)
    return f"its next use{at(choice.time + choice.victim.next_in)} is furthest ahead"


def by_class(choice: Choice) -> str:
    return (f"its class, (R, D) = ({choice.victim.referenced}, {choice.victim.dirty}), is the "
            "lowest" + tied(choice, lambda page: (page.referenced, page.dirty)))


def by_sum(choice: Choice) -> str:
    return (f"its counter + R, {choice.victim.score} + {choice.victim.referenced}, is the lowest"
            + tied(choice, lambda page: page.score + page.referenced))


def by_shifted(choice: Choice) -> str:
    return (f"its (R, counter), ({choice.victim.referenced}, "
            f"{choice.victim.score:0{choice.score_bits}b}), is the lowest"
            + tied(choice, lambda page: (page.referenced, page.score)))


def by_hand(choice: Choice) -> str:
    if choice.victim.referenced:
        return "no page had R = 0, so the hand cleared them all and came round to it again"
    return "it is the first page that the hand finds with R = 0" + swept(choice)


def by_queue(choice: Choice) -> str:
    if choice.victim.referenced:
        return "no page had R = 0, so each had its second chance and it came to the head again"
    moved = f", after {listed(choice.cleared)} had R cleared and went to the tail"
    return "it is at the head of the queue with R = 0" + (moved if choice.cleared else "")


def by_laps(choice: Choice) -> str:
    wanted = f"it is the first page from the hand with (R, D) = (0, {choice.victim.dirty})"
    if choice.victim.referenced:
        return (f"no page had R = 0, so the hand cleared them all; then {wanted}"
                + ", and none is clean" * choice.victim.dirty)
    return f"no page has (0, 0), and {wanted}{swept(choice)}" if choice.victim.dirty else wanted


def by_stamp(choice: Choice) -> str:
    victim, tau = choice.victim, int(choice.settings["tau"])
    age = choice.time - victim.score
    stamped = f", after stamping {listed(choice.cleared)}" if choice.cleared else ""
    if int(choice.settings["rest"]):
        return "the hand stops at it" + stamped
    if choice.written:
        return "a whole lap found no old page that was clean, and its write was started first"
    if age > tau and not victim.referenced and not victim.dirty:
        return (f"it is the first clean page that the hand finds with R = 0 and an age ({age}) "
                f"above tau = {tau}{stamped}")
    return ("a whole lap found no old page to take or to write, and it is "
            + ("under the hand" if victim.dirty else "the first clean page"))


def by_loop(choice: Choice) -> str:
    victim = choice.victim
    if victim.used is None:
        return "it is the oldest overdue page, or else the one expected last"
    age = choice.time - victim.used
    if age > victim.score + 1:
        return (f"it is the oldest overdue page: its age, {age}, exceeds idle + 1 = "
                f"{victim.score + 1}")
    return (f"no page is overdue, and its idle - age, {victim.score} - {age}, is the greatest"
            + tied(choice, lambda page: page.used is not None and page.used + page.score))


def by_age(choice: Choice) -> str:
    return f"no frame is free, and it was used longest ago{at(choice.victim.used)}"


def by_gap(choice: Choice) -> str:
    gap = f"the time since the last fault, {choice.since_fault},"
    if choice.since_fault > int(choice.settings["t_max"]):
        return f"{gap} is above t_max, and its R is 0"
    return f"{gap} is from t_min to t_max, and it was used longest ago{at(choice.victim.used)}"


def by_window(choice: Choice) -> str:
    return (f"it has left the working set: its last use{at(choice.victim.used)} is not among the "
            f"last tau = {choice.settings['tau']} references")


VICTIMS: dict[str, Callable[[Choice], str]] = {
    "fifo": lambda choice: f"it was loaded earliest{at(choice.victim.loaded)}",
    "lifo": lambda choice: f"it was loaded latest{at(choice.victim.loaded)}",
    "random": lambda choice: "it was drawn at random",
    "lru": lambda choice: f"it was used longest ago{at(choice.victim.used)}",
    "mru": lambda choice: f"it was used most recently{at(choice.victim.used)}",
    "lfu": by_uses("fewest", "it was loaded"),
    "mfu": by_uses("most", "it was loaded"),
    "lfu-total": by_uses("fewest", "the start"),
    "mfu-total": by_uses("most", "the start"),
    "ld": by_loop,
    "opt": by_future,
    "vmin": lambda choice: "no frame is free, and " + by_future(choice),
    "nru": by_class,
    "nfu": by_sum,
    "aging": by_shifted,
    "second-chance": by_queue,
    "clock": by_hand,
    "sieve": by_hand,
    "enhanced-clock": by_laps,
    "wsclock": by_stamp,
    "two-hand-clock": lambda choice: "the back hand finds its R still clear after the front "
                                     "hand has passed",
    "car": lambda choice: "it is the first page with R = 0 in the clock that has to give one up"
                          + swept(choice),
    "clock-pro": lambda choice: "it is the first cold page that the cold hand finds with R = 0"
                                + swept(choice),
    "s3-fifo": lambda choice: "it is at the head of its queue, with too few uses to stay",
    "mglru": lambda choice: "it is the first page of the oldest generation that is neither used "
                            "nor protected" + swept(choice),
    **dict.fromkeys(("ws", "dws", "pff", "pff-rate", "vsws"), by_age),
}

# Pages that a policy gives up unasked, by the hook in which it does.
RELEASES: dict[tuple[str, str], Callable[[Choice], str]] = {
    ("ws", "advance"): by_window,
    ("dws", "advance"): by_window,
    ("dws", "fault"): lambda choice: "at this fault it was used longest ago"
                                     f"{at(choice.victim.used)}, more than alpha * tau ago",
    ("vmin", "advance"): lambda choice: "it is not used again within tau = "
                                        f"{choice.settings['tau']} references",
    ("pff", "fault"): by_gap,
    ("pff-rate", "fault"): lambda choice: "the process has all the frames that it is allowed, and "
                                          f"it was used longest ago{at(choice.victim.used)}",
    ("pff-rate", "tick"): lambda choice: "there were fewer than f_low faults since the last tick, "
                                         "and it is among the pages used longest ago",
    ("vsws", "advance"): lambda choice: "a sampling interval ends, and its R is 0",
    ("two-hand-clock", "tick"): lambda choice: "free frames are few, and the back hand finds its "
                                               "R still clear",
}


def reason(policy: Algorithm, hook: str, choice: Choice) -> str:
    known = VICTIMS.get(policy.source) if hook == "victim" else RELEASES.get((policy.source, hook))
    if known:
        spared = [page.name for page in choice.candidates if not page.evictable]
        return known(choice) + (f"; {listed(spared)} may not go yet" if spared else "")
    if hook == "victim":
        return (f"{policy.name} names it, with R = {choice.victim.referenced} and D = "
                f"{choice.victim.dirty}{swept(choice)}; its rule is: {policy.summary or 'unknown'}")
    return f"{policy.name} releases it in `{hook}`" if hook else "the prefetcher takes its frame"


class Narrator:
    """Follows a run's steps, to know when each page was loaded and last used."""

    def __init__(self, policy: Algorithm, settings: dict[str, str], ties: str,
                 start: StartTable | None, score_bits: int, origin: int) -> None:
        self._policy, self._ties, self._score_bits = policy, ties, score_bits
        self._settings = {item["name"]: item["default"] for item in policy.parameters} | settings
        self._times: dict[int, tuple[int | None, int | None]] = {
            row.frame: (row.loaded, row.used) for row in (start.rows if start else ())}
        self._names: dict[int, str] = {}
        self._last_fault = -origin

    def annotate(self, lines: Iterable[Record]) -> Iterator[Record]:
        """Passes the engine's lines on, with the facts turned into each step's "why"."""
        facts: list[Record] = []
        for line in lines:
            if "candidates" in line or "leaving" in line:
                facts.append(line)
                continue
            if facts:
                earlier: list[Record] = [{}, *facts]
                line["why"] = [self._sentence(line, before, fact)
                               for before, fact in zip(earlier, facts) if "leaving" in fact]
                facts = []
            self._follow(line.get("start", line))
            yield line

    def _follow(self, step: Record) -> None:
        self._names.update(step.get("loaded", ()))
        if step.get("fault"):
            self._last_fault = step["t"]
        if "page" in step:
            self._times.update((frame, (step["t"],) * 2) for frame, _ in step.get("loaded", ()))
            self._times[step["frame"]] = self._times.get(step["frame"], (None,))[0], step["t"]

    def _page(self, step: Record, facts: list[Any]) -> Page:
        page = Page(*facts)
        is_new = self._names.get(page.frame) != page.name
        loaded, used = (step["t"],) * 2 if is_new else self._times[page.frame]
        return dataclasses.replace(page, loaded=loaded, used=used)

    def _sentence(self, step: Record, before: Record, departure: Record) -> str:
        leaving = self._page(step, departure["leaving"])
        candidates = [self._page(step, facts) for facts in before.get("candidates", ())]
        victim = next((page for page in candidates if page.frame == leaving.frame), leaving)
        still_used = set(departure["used"])
        cleared = [page.name for page in candidates
                   if page.referenced and page.frame not in still_used]
        choice = Choice(step["t"], step["t"] - self._last_fault, victim, candidates, cleared,
                        victim.dirty > leaving.dirty, self._ties, self._settings, self._score_bits)
        hook = "victim" if candidates else departure["hook"]
        return f"Page {victim.name} goes because {reason(self._policy, hook, choice)}."
