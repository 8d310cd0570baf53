"""Seeded reference strings, each with one kind of locality. They are sized for 100 frames."""

import argparse
import functools
import itertools
from typing import Iterator

from ..dice import Dice

REFERENCES = 20_000
WRITE_SHARE = 0.25


def skewed(dice: Dice) -> Iterator[int]:
    """Page n is used about 1/n as often as page 1."""
    while True:
        yield int(1000 ** dice.fraction())


def loop(dice: Dice) -> Iterator[int]:
    """Round and round an array that does not quite fit, and then another. Each page has two
    elements."""
    for start in itertools.count(0, 1000):
        size = 125 + dice.below(20)
        for _ in range(15 + dice.below(10)):
            yield from (start + element // 2 for element in range(2 * size))


def scans(dice: Dice) -> Iterator[int]:
    """A hot set that fits and drifts, and now and then a long file that is read once, a part of a
    page at a time."""
    unseen = itertools.count(1000)
    for start in itertools.count(0, 4):
        yield from (start + dice.below(70) for _ in range(300 + dice.below(200)))
        for page in itertools.islice(unseen, 100 + dice.below(100)):
            yield from [page] * (1 + dice.below(3))


def phases(dice: Dice) -> Iterator[int]:
    """A locality that moves on, with some stray references."""
    for start in itertools.count(10_000, 100):
        for _ in range(1500 + dice.below(1000)):
            yield start + dice.below(75) if dice.fraction() < 0.9 else dice.below(10_000)


def database(dice: Dice) -> Iterator[int]:
    """Each update uses one of the newest index pages, and then one of many records, twice."""
    for updates in itertools.count():
        record = 1000 + dice.below(5000)
        yield from (updates // 25 + dice.below(70), record, record)


WORKLOADS = {workload.__name__: workload for workload in (skewed, loop, scans, phases, database)}


@functools.cache
def references(name: str, seed: int) -> str:
    """The pages are renumbered, so that a page's number says nothing about its part."""
    dice = Dice(f"{name} {seed}")
    pages = list(itertools.islice(WORKLOADS[name](dice), REFERENCES))
    shuffled = dice.shuffled(dict.fromkeys(pages))
    numbers = {page: number for number, page in enumerate(shuffled)}
    return "".join(f"{numbers[page]}{'w' * (dice.fraction() < WRITE_SHARE)}\n" for page in pages)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Prints a workload as a trace.")
    parser.add_argument("name", choices=WORKLOADS)
    parser.add_argument("seed", type=int)
    print(references(**vars(parser.parse_args())), end="")
