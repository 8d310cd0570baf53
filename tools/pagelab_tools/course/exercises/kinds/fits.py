"""First, best, worst and next fit, by mm/segments/holes.c."""

import bisect
import itertools
import math
from dataclasses import dataclass
from typing import Sequence

from ...dice import Dice
from ..quantities import SIZE_UNITS, common_unit, size_text
from ..worksheet import NOWHERE, Block, Part, Question, Worksheet, items, listed
from . import solvers
from .givens import FITS, Request, require
from .solvers import Outcome

MOST_UNITS = 1 << 31
DEFINITIONS = {
    "first": "First fit takes the lowest hole that is large enough.",
    "best": "Best fit takes the smallest hole that is large enough.",
    "worst": "Worst fit takes the largest hole.",
    "next": "Next fit is first fit, but starts at the end of the block that it placed last, and "
            "wraps round."}
CONVENTIONS = ("A block goes at the low end of its hole, and the rest stays a hole. Free "
               "neighbours merge. A tie goes to the lowest hole. For a request that fits nowhere, "
               f"answer \"{NOWHERE}\"; it is not tried again.")


@dataclass(frozen=True)
class Fits:
    holes: list[int]
    requests: list[Request]
    fit: Sequence[str] = FITS[:3]

    @staticmethod
    def draw(dice: Dice, fit: Sequence[str] = FITS[:3]) -> "Fits":
        """Five holes and four requests that best fit can place, and no two fits place alike."""
        while True:
            holes = [size * 1024 for size in dice.shuffled(range(100, 800, 50))[:5]]
            requests = [Request(f"P{number}", dice.between(16, 90) * 5 * 1024)
                        for number in range(1, 5)]
            problem = Fits(holes, requests, fit)
            if (NOWHERE not in problem.places("best")
                    and len({tuple(problem.places(name)) for name in fit}) == len(set(fit))):
                return problem

    def step(self) -> int:
        """The bytes that the solver counts as one. It puts as many between two holes."""
        return math.gcd(*self.holes, *(request.size for request in self.requests))

    def unit(self) -> str:
        return common_unit([self.step()])

    def outcomes(self, fit: str) -> list[Outcome]:
        holes = [size // self.step() for size in self.holes]
        require(sum(holes) < MOST_UNITS, "the holes are too large for sizes as fine as these")
        return solvers.serve("fits", [fit, *holes], self.requests, self.step(), MOST_UNITS)

    def place(self, outcome: Outcome) -> Part:
        """The number of its hole; or where there is only one, its address."""
        if not outcome.size:
            return NOWHERE
        if len(self.holes) == 1:
            return outcome.start // SIZE_UNITS[self.unit()]
        ends = list(itertools.accumulate(size + self.step() for size in self.holes))
        return 1 + bisect.bisect(ends, outcome.start)

    def places(self, fit: str) -> list[Part]:
        return [self.place(outcome) for outcome in self.outcomes(fit) if outcome.request.size]

    def explain(self, outcome: Outcome) -> str:
        request, unit = outcome.request, self.unit()
        where = "at" if len(self.holes) == 1 else "in hole"
        told = ("is freed" if not request.size else f"({size_text(request.size, unit)}) "
                + (f"goes {where} {self.place(outcome)}" if outcome.size else "fits nowhere"))
        left = [f"{size // SIZE_UNITS[unit]}" for _, size in outcome.free]
        return f"{request.name} {told}. " + (f"Free: {listed(left)} {unit}." if left
                                             else "Nothing is free.")

    def worksheet(self) -> Worksheet:
        unit, single = self.unit(), len(self.holes) == 1
        names = listed(request.name for request in self.requests if request.size)
        sizes = listed(size_text(size, unit) for size in self.holes)
        questions = []
        working: list[Block] = []
        for fit in self.fit:
            outcomes = self.outcomes(fit)
            largest = max((size for _, size in outcomes[-1].free), default=0) // SIZE_UNITS[unit]
            questions += [Question(f"The {'address' if single else 'hole'} of each of {names} "
                                   f"under {fit} fit", self.places(fit), unit * single),
                          Question("The largest hole that is then left", [largest], unit)]
            working += [f"{fit.capitalize()} fit:", items(list(map(self.explain, outcomes)))]
        return Worksheet(
            [(f"Memory is one hole of {sizes}, at address 0. " if single else
              f"Memory has holes of {sizes}, numbered from 1 in order of address, with blocks in "
              "use between them. ") + solvers.story(self.requests, unit)],
            questions, [DEFINITIONS[fit] for fit in self.fit], working, CONVENTIONS,
            [[["request", *(f"{fit} fit" for fit in self.fit)], *solvers.labels(self.requests)]])
