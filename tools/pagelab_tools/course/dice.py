"""Chance from a seed. What a seed gives must never change."""

import random
from typing import Iterable, Sequence, TypeVar

Item = TypeVar("Item")


class Dice:
    """Uses random() alone, whose numbers Python promises to keep from version to version."""

    def __init__(self, seed: int | str) -> None:
        self.fraction = random.Random(seed).random  # from 0 up to 1

    def below(self, limit: int) -> int:
        return int(self.fraction() * limit)

    def between(self, least: int, most: int) -> int:
        return least + self.below(most - least + 1)

    def one_of(self, items: Sequence[Item]) -> Item:
        return items[self.below(len(items))]

    def shuffled(self, items: Iterable[Item]) -> list[Item]:
        return sorted(items, key=lambda _: self.fraction())
