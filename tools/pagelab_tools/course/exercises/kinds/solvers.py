"""Runs the kernel's own allocators on the host: see tools/solvers/."""

import functools
import subprocess
from dataclasses import dataclass
from typing import Sequence

from ....base.errors import FAILED, PagelabError
from ....machine import build
from ..quantities import size_text
from ..worksheet import listed
from .givens import Request

Span = tuple[int, int]  # a start and a size


@dataclass(frozen=True)
class Outcome:
    request: Request
    start: int
    size: int  # of the block that was taken or freed; 0 if there is none
    free: list[Span]  # afterwards, in order of address


@functools.cache
def program(name: str) -> str:
    build.make(f"{build.BUILD}/solvers/{name}")
    return str(build.build_folder() / "solvers" / name)


@functools.lru_cache  # drawing a problem, and then working it, asks the same
def run(name: str, arguments: tuple[object, ...], lines: tuple[str, ...] = ()) -> list[list[int]]:
    done = subprocess.run([program(name), *map(str, arguments)], capture_output=True, text=True,
                          input="".join(line + "\n" for line in lines))
    if done.returncode != 0:
        raise PagelabError(done.stderr.removeprefix("pagelab: ").strip()
                           or f"the kernel's code for {name} crashed", FAILED)
    return [list(map(int, line.split())) for line in done.stdout.splitlines()]


def serve(name: str, arguments: Sequence[object], requests: Sequence[Request], unit: int,
          most: int) -> list[Outcome]:
    """The allocator counts in `unit` bytes. It has room for no more than `most` of them."""
    lines, line_of = [], {}
    for line, request in enumerate(requests):
        if request.size:
            line_of[request.name] = line
            lines.append(f"take {min(-(-request.size // unit), most + 1)}")
        else:
            lines.append(f"free {line_of[request.name]}")
    outcomes = []
    for request, numbers in zip(requests, run(name, tuple(arguments), tuple(lines))):
        start, size, *free = (number * unit for number in numbers)
        outcomes.append(Outcome(request, start, size, sorted(zip(free[::2], free[1::2]))))
    return outcomes


def story(requests: Sequence[Request], unit: str = "") -> str:
    return "In this order, " + listed(
        f"{request.name} asks for {size_text(request.size, unit)}" if request.size
        else f"{request.name} is freed" for request in requests) + "."


def labels(requests: Sequence[Request]) -> list[list[str]]:
    """The first column of a blank grid."""
    return [[request.name if request.size else f"free {request.name}"] for request in requests]
