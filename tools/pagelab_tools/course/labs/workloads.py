"""Seeded reference strings, each with one kind of locality. They are sized for 100 frames."""

import argparse
import functools
import itertools
import random
from typing import Callable, Iterator

REFERENCES = 20_000
WRITE_SHARE = 0.25

Draw = Callable[[], float]  # Random.random, the one method whose sequence Python promises to keep


def below(draw: Draw, limit: int) -> int:
    return int(draw() * limit)


def skewed(draw: Draw) -> Iterator[int]:
    """Page n is used about 1/n as often as page 1."""
    while True:
        yield int(1000 ** draw())


def loop(draw: Draw) -> Iterator[int]:
    """Round and round an array that does not quite fit, and then another. Each page has two
    elements."""
    for start in itertools.count(0, 1000):
        size = 125 + below(draw, 20)
        for _ in range(15 + below(draw, 10)):
            yield from (start + element // 2 for element in range(2 * size))


def scans(draw: Draw) -> Iterator[int]:
    """A hot set that fits and drifts, and now and then a long file that is read once, a part of a
    page at a time."""
    unseen = itertools.count(1000)
    for start in itertools.count(0, 4):
        yield from (start + below(draw, 70) for _ in range(300 + below(draw, 200)))
        for page in itertools.islice(unseen, 100 + below(draw, 100)):
            yield from [page] * (1 + below(draw, 3))


def phases(draw: Draw) -> Iterator[int]:
    """A locality that moves on, with some stray references."""
    for start in itertools.count(10_000, 100):
        for _ in range(1500 + below(draw, 1000)):
            yield start + below(draw, 75) if draw() < 0.9 else below(draw, 10_000)


def database(draw: Draw) -> Iterator[int]:
    """Each update uses one of the newest index pages, and then one of many records, twice."""
    for updates in itertools.count():
        record = 1000 + below(draw, 5000)
        yield from (updates // 25 + below(draw, 70), record, record)


WORKLOADS = {workload.__name__: workload for workload in (skewed, loop, scans, phases, database)}


@functools.cache
def references(name: str, seed: int) -> str:
    """The pages are renumbered, so that a page's number says nothing about its part."""
    draw = random.Random(f"{name} {seed}").random
    pages = list(itertools.islice(WORKLOADS[name](draw), REFERENCES))
    shuffled = sorted(dict.fromkeys(pages), key=lambda _: draw())
    numbers = {page: number for number, page in enumerate(shuffled)}
    return "".join(f"{numbers[page]}{'w' if draw() < WRITE_SHARE else ''}\n" for page in pages)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Prints a workload as a trace.")
    parser.add_argument("name", choices=WORKLOADS)
    parser.add_argument("seed", type=int)
    print(references(**vars(parser.parse_args())), end="")
