"""Measure paging against Linux and against the project's targets.

Run it on an idle host. Every figure is a ratio of runs made in turn, so it carries over to other
hosts better than the times do. The status is 0 even if a target is missed, and 125 if a run fails.
"""

import argparse
import importlib
import sys
from types import ModuleType

from ..base.errors import PagelabError
from ..base.host import SOURCE_ROOT

EXAMPLE = """
pagelab bench
pagelab bench --sections linux --workloads random,sort --frames 2048 --seed 7
pagelab bench --sections switches --workloads loop-read,hotcold --rounds 1
"""


def benchmarks() -> ModuleType:
    """They are no part of the product, and live beside the tests."""
    if not (SOURCE_ROOT / "tests/bench").is_dir():
        raise PagelabError("this tree has no tests/bench; run the benchmarks in the full pagelab")
    sys.path.insert(0, str(SOURCE_ROOT))
    return importlib.import_module("tests.bench.command")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    benchmarks().add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    return int(benchmarks().run(args))
