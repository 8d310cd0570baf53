"""Many runs in one command: lists of numbers as options, parallel work, and progress."""

import argparse
import os
import queue
import re
import sys
import threading
from typing import Callable, Sequence, TypeVar

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

MAX_NUMBERS = 1000


def parse_count(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) == 0:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 to 999,999,999")
    return int(text)


def parse_counts(text: str, most: int = MAX_NUMBERS) -> list[int]:
    """Sorted numbers from text such as 3,4 or 1-8, or 100-500:100 with a step."""
    numbers: set[int] = set()
    for item in text.split(","):
        bounds, colon, step = item.partition(":")
        first, dash, last = bounds.partition("-")
        span = range(parse_count(first), parse_count(last if dash else first) + 1,
                     parse_count(step) if colon else 1)
        if not span:
            raise argparse.ArgumentTypeError(f"the range '{item}' runs backwards")
        if len(numbers) + len(span) > most:
            raise argparse.ArgumentTypeError(f"'{text}' is more than {most:,} numbers; "
                                             "give a step, as in 100-5000:100")
        numbers.update(span)
    return sorted(numbers)


def cores() -> int:
    return len(os.sched_getaffinity(0))


def show_progress(text: str) -> None:
    """Rewrites one line on a terminal. Empty text clears it."""
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)


def run_all(work: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int) -> list[Outcome]:
    """Does the tasks, `jobs` at a time, and returns their outcomes in the same order.

    The threads are daemons, so an error or a signal does not wait for them. (ThreadPool's are
    too, but it takes longer to import than a short simulation takes to run.)
    """
    waiting = list(enumerate(tasks))[::-1]
    finished: queue.SimpleQueue[tuple[int, Outcome] | BaseException] = queue.SimpleQueue()
    turn = threading.Lock()

    def take() -> tuple[int, Task] | None:
        with turn:
            return waiting.pop() if waiting else None

    def serve() -> None:
        try:
            for index, task in iter(take, None):
                finished.put((index, work(task)))
        except BaseException as error:
            finished.put(error)

    outcomes: dict[int, Outcome] = {}
    try:
        for _ in range(min(jobs, len(tasks))):
            threading.Thread(target=serve, daemon=True).start()
        while len(outcomes) < len(tasks):
            show_progress(f"{len(outcomes)} of {len(tasks)} done")
            if isinstance(news := finished.get(), BaseException):
                raise news
            outcomes[news[0]] = news[1]
    finally:
        with turn:
            waiting.clear()
        show_progress("")
    return [outcomes[index] for index in range(len(tasks))]
