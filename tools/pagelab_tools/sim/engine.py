"""Starts the simulator's engine, tools/sim/main.c, and reads what it prints."""

import itertools
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from typing import Any, Iterator, Sequence

from ..base.host import path_of
from ..machine import build
from .traces import PageString, failure_of

Record = dict[str, Any]


@dataclass(frozen=True)
class Algorithm:
    """A policy or a prefetcher, as it describes itself."""

    name: str
    summary: str
    offline: bool
    parameters: list[Record]  # name, help, default, program_default, fraction
    source: str = ""  # a policy as --policy names it
    outside: bool = False
    takes_ticks: bool = False

    def parameter_names(self) -> set[str]:
        return {parameter["name"] for parameter in self.parameters}


def ask(arguments: Sequence[str], sanitized: bool = False, quiet: bool = False) -> Iterator[Record]:
    """Yields each line that the engine prints, and unless `quiet` passes on whatever the policy
    does."""
    program = build.build_folder() / "sim" / ("simulate-checked" if sanitized else "simulate")
    with tempfile.TemporaryFile() as messages, subprocess.Popen(
            [str(program), *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=messages) as process:
        try:
            for line in process.stdout or ():
                if line.endswith(b"\n"):  # a crash may cut the last one short
                    yield json.loads(line.decode(errors="replace"))
            process.wait()
        finally:
            process.kill()
        messages.seek(0)
        if process.returncode != 0:
            raise failure_of(process.returncode, messages.read())
        if not quiet:
            sys.stderr.write(messages.read().decode(errors="replace"))


def object_and_label(source: str) -> list[str]:
    """The engine's two arguments for a policy."""
    folder = build.build_folder() / "sim"
    if source.endswith(".c"):
        return [str(folder / f"outside/{build.resolve_policy(source)[1]}.so"), source]
    return [str(folder / f"policy/{source}.so"), source]


def describe(sources: Sequence[str], sanitized: bool = False) -> list[Algorithm]:
    """Each of these policies, then each prefetcher, then the mechanism."""
    arguments = [word for source in sources for word in object_and_label(source)]
    records = ask(["describe", *arguments], sanitized)
    return [Algorithm(record["name"], record["summary"], record["offline"], record["parameters"],
                      source, source.endswith(".c"), record["ticks"])
            for record, source in zip(records, itertools.chain(sources, itertools.repeat("")))]


def run(mode: str, policy: Algorithm, string: PageString, prefetcher: str, frames: Sequence[int],
        settings: dict[str, str], quiet: bool = False) -> Iterator[Record]:
    """`mode` is "run" or "steps". `settings` may hold the engine's own options too."""
    return ask([mode, *object_and_label(policy.source), path_of(string.file), prefetcher,
                ",".join(map(str, frames)), *map("=".join, settings.items())],
               policy.outside, quiet)
