"""List the replacement policies and prefetchers, with their parameters.

Time counts references in `sim` and `replay`, and microseconds of CPU time under `run`. Where the
two need different defaults, both are shown. Offline algorithms work only in `sim` and `replay`.
"""

import argparse
import json
from typing import Iterable

from ..sim import simulator

EXAMPLE = """
pagelab policies
pagelab policies wsclock my_policy.c
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("names", nargs="*", metavar="NAME|FILE.c", help="only these")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a list")


def print_parameters(algorithm: simulator.Algorithm) -> None:
    for parameter in algorithm.parameters:
        default, under_run = parameter["default"], parameter["program_default"]
        suffix = f" (run: {under_run})" if under_run != default else ""
        print(f"{'':20}{parameter['name']}={default}{suffix}: {parameter['help']}")


def print_section(title: str, algorithms: Iterable[simulator.Algorithm]) -> None:
    print(title)
    for algorithm in algorithms:
        print(f"  {algorithm.name:<15} {algorithm.summary}{' (offline)' * algorithm.offline}")
        print_parameters(algorithm)
    print()


def run(args: argparse.Namespace) -> int:
    known = simulator.catalogue()
    prefetchers = [item for name, item in known.prefetchers.items()
                   if name in args.names or not args.names]
    sources = [name for name in args.names or ["all"] if name not in known.prefetchers]
    policies = simulator.choose_policies(sources, known)
    if args.json:
        print(json.dumps([{"kind": kind, "name": item.name, "summary": item.summary,
                           "offline": item.offline, "parameters": item.parameters}
                          for kind, items in (("policy", policies), ("prefetcher", prefetchers))
                          for item in items], indent=2))
        return 0
    if policies:
        print_section("Policies, for --policy:", policies)
    if prefetchers:
        print_section("Prefetchers, for --prefetch:", prefetchers)
    print("Change a parameter with --set KEY=VALUE. `sim` and `replay` also take:")
    print_parameters(known.mechanism)
    return 0
