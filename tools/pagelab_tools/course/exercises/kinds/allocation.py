"""Equal and proportional allocation of frames, by mm/thrashing/quota.c."""

from dataclasses import dataclass

from ...dice import Dice
from ..worksheet import Question, Worksheet, counted, listed
from . import solvers
from .givens import require

DEFINITIONS = ["Equal allocation gives each of n processes m / n of the m frames.",
               "Proportional allocation gives a process of s pages m × s / S frames, where S is "
               "the sum of all sizes."]


@dataclass(frozen=True)
class Allocation:
    frames: int
    sizes: list[int]
    minimum: int = 1

    @staticmethod
    def draw(dice: Dice, minimum: int = 1) -> "Allocation":
        sizes = [dice.between(10, 30), dice.between(40, 90), dice.between(100, 180)]
        return Allocation(3 * minimum + dice.between(40, 120), dice.shuffled(sizes), minimum)

    def quotas(self, weights: list[int]) -> list[int]:
        return [quota for [quota] in solvers.run("quotas", (self.frames, self.minimum, *weights))]

    def explain(self, quotas: list[int]) -> list[str]:
        """Those who are raised to the minimum drop out of the sums."""
        frames, total, raised = self.frames, sum(self.sizes), set()
        for size in sorted(self.sizes):
            if frames * size < self.minimum * total:
                frames, total = frames - self.minimum, total - size
                raised.add(size)
        return [f"P{number}'s share is below the minimum, so it gets {quota}." if size in raised
                else f"P{number} gets {frames} × {size} / {total} = "
                f"{100 * frames * size // total / 100:.2f}, rounded down to {quota}."
                for number, (size, quota) in enumerate(zip(self.sizes, quotas), 1)]

    def worksheet(self) -> Worksheet:
        count = len(self.sizes)
        require(self.frames >= count * self.minimum,
                f"--frames {self.frames} cannot give {count} processes {self.minimum} each")
        names = [f"P{number + 1}" for number in range(count)]
        [equal, *_], shares = self.quotas([1] * count), self.quotas(self.sizes)
        return Worksheet(
            [f"There are {counted(self.frames, 'frame')} for {listed(names)}, whose sizes are "
             f"{listed(self.sizes)} pages."],
            [Question("The frames of each process under equal allocation", [equal]),
             Question("The frames that are then left over", [self.frames - count * equal]),
             Question(f"The frames of {listed(names)} under proportional allocation", shares),
             Question("The frames that are then left over", [self.frames - sum(shares)])],
            DEFINITIONS,
            [f"Equal: {self.frames} = {count} × {equal} + {self.frames - count * equal}.",
             f"Proportional: the sizes add up to {sum(self.sizes)}.", *self.explain(shares)],
            f"Round each share down. A process whose share is below {self.minimum} gets "
            f"{self.minimum}, and the others share the rest.",
            [[["process", "equal", "proportional"], *([name] for name in names)]])
