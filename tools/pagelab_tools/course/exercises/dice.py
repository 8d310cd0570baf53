"""Chance from a seed. What a seed gives must never change."""

import random
from typing import Iterable, Sequence, TypeVar

Item = TypeVar("Item")


class Dice:
    """Uses random() alone, whose numbers Python promises to keep from version to version."""

    def __init__(self, seed: int) -> None:
        self._generator = random.Random(seed)

    def below(self, limit: int) -> int:
        return int(self._generator.random() * limit)

    def between(self, least: int, most: int) -> int:
        return least + self.below(most - least + 1)

    def one_of(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def shuffled(self, items: Iterable[Item]) -> list[Item]:
        return sorted(items, key=lambda _: self._generator.random())
