"""The buddy allocator, by mm/alloc/buddy.c."""

from dataclasses import dataclass

from ...dice import Dice
from ..quantities import SIZE_UNITS, bits_for, common_unit, is_power_of_two, size_text
from ..worksheet import NOWHERE, Part, Question, Worksheet, listed
from . import solvers
from .givens import Request, require
from .solvers import Outcome, Span

MOST_UNITS = 1 << 20  # as tools/solvers/solvers.mk has it
DEFINITIONS = ["A request is rounded up to a power of two. The smallest free block that is large "
               "enough is halved until it has that size.",
               "The halves of a block are buddies. A freed block merges with its buddy if that is "
               "free and whole, and so on upwards.",
               "Internal fragmentation is memory that was given out but not asked for."]
CONVENTIONS = ("Memory starts at address 0, and 1 KB is 1,024 bytes. After a split, the lower half "
               "is used. Of two free blocks of one size, the one that became free last is taken. "
               f"For a request that finds no block, answer \"{NOWHERE}\"; it is not tried again.")


def explain(outcome: Outcome, before: list[Span], unit: str) -> str:
    def block(start: int, size: int) -> str:
        return f"{size_text(size, unit)} at {start // SIZE_UNITS[unit]}"

    name, own = outcome.request.name, (outcome.start, outcome.size)
    gone = sorted(set(before) - set(outcome.free), key=lambda span: span[1])
    if not outcome.size:
        return f"{name} finds no block." if outcome.request.size else f"{name} has none to free."
    if not outcome.request.size:
        told = f"{name} frees {block(*own)}, " + (
            "which merges with " + ", then ".join(block(*span) for span in gone) if gone
            else "which has no free buddy")
    else:
        told = f"{name} gets {block(*own)}, " + (
            "which is free" if gone == [own] else f"split from {block(*gone[0])}")
    return f"{told}. Free: {listed([block(*span) for span in outcome.free] or ['nothing'])}."


@dataclass(frozen=True)
class Buddy:
    memory: int
    requests: list[Request]
    smallest: int = 1

    @staticmethod
    def draw(dice: Dice, memory: int = 1 << 20) -> "Buddy":
        """Five requests that all succeed, a free that merges, and one that does not."""
        require(memory >= 256, "to draw a problem takes a --memory of at least 256 bytes")
        while True:
            first, second, third, fourth, fifth = (
                Request(name, memory // 256 * dice.between(size // 2 + 1, size - 1))
                for name, size in zip("ABCDE", dice.shuffled([8, 16, 16, 32, 64])))
            early, late = (Request(name, 0) for name in dice.shuffled("ABC")[:2])
            problem = Buddy(memory, [first, second, third, early, fourth, late, fifth])
            merges = [(outcome.start, outcome.size) not in outcome.free
                      for outcome in problem.outcomes() if not outcome.request.size]
            if merges.count(True) == 1:
                return problem

    def outcomes(self) -> list[Outcome]:
        require(is_power_of_two(self.memory) and is_power_of_two(self.smallest)
                and self.smallest <= self.memory,
                "--memory and --smallest must be powers of two, and --memory the larger")
        least = min(request.size for request in self.requests if request.size)
        unit = min(max(self.smallest, 1 << bits_for(least)), self.memory)
        units = self.memory // unit
        require(units <= MOST_UNITS, f"--smallest must be {size_text(self.memory // MOST_UNITS)} "
                "or more: a block can be halved only 20 times")
        return solvers.serve("blocks", [units], self.requests, unit, units)

    def worksheet(self) -> Worksheet:
        outcomes = self.outcomes()
        unit = common_unit([self.memory, *(request.size for request in self.requests)])
        scale = SIZE_UNITS[unit]
        questions = [Question(f"The address and the size of {outcome.request.name}'s block",
                              [outcome.start // scale, outcome.size // scale] if outcome.size
                              else [NOWHERE], unit) for outcome in outcomes if outcome.request.size]
        latest = {outcome.request.name: outcome for outcome in outcomes}
        held = [outcome for outcome in latest.values() if outcome.request.size and outcome.size]
        given, asked = sum(each.size for each in held), sum(each.request.size for each in held)
        free: list[Part] = [size // scale for _, size in outcomes[-1].free]
        questions += [Question("The sizes of the free blocks at the end, lowest address first",
                               free or [NOWHERE], unit),
                      Question("The internal fragmentation at the end", [(given - asked) // scale],
                               unit)]
        befores = [[(0, self.memory)], *(outcome.free for outcome in outcomes)]
        return Worksheet(
            [f"A buddy allocator has one free block of {size_text(self.memory, unit)}. "
             + f"It makes no block below {size_text(self.smallest)}. " * (self.smallest > 1)
             + solvers.story(self.requests)],
            questions, DEFINITIONS,
            [*(explain(outcome, before, unit) for outcome, before in zip(outcomes, befores)),
             f"The blocks in use have {size_text(given, unit)}, of which {size_text(asked, unit)} "
             "were asked for."],
            CONVENTIONS, [[["request", "block", "free blocks"], *solvers.labels(self.requests)]])
