"""What `sim`, `replay` and their like are asked to run: the options, and the checks on them."""

import argparse
import functools
import os
from dataclasses import asdict, dataclass, field, replace
from typing import ContextManager, Iterable, Sequence

from ..base import batch
from ..base.errors import PagelabError, note, printable
from ..machine import build
from ..machine.options import DEFAULT_POLICY, parse_setting
from . import curves, engine, opening, traces, traits, variations
from .engine import Algorithm
from .opening import Opening
from .start_table import StartTable
from .traces import PageString
from .traits import Hand, Score, Traits
from .variations import Variations

MAX_FRAMES = 1 << 24
MAX_CURVE_COUNTS = 1_000_000
DEFAULT_FRAMES = [3, 4]
# Its ticks only scan ahead of need, so without them it still is what it claims to be.
TICKS_OPTIONAL = ("two-hand-clock",)


@dataclass(frozen=True)
class Catalogue:
    policies: dict[str, Algorithm]
    prefetchers: dict[str, Algorithm]
    mechanism: Algorithm


@dataclass(frozen=True)
class Plan:
    """A checked request: every policy at every frame count."""

    policies: list[Algorithm]
    frames: list[int]
    prefetcher: Algorithm
    mechanism: Algorithm
    settings: dict[str, str] = field(default_factory=dict)
    variations: Variations = Variations()
    faults_only: bool = False  # rows may lack "writes"
    _traits: dict[str, Traits] = field(default_factory=dict, repr=False, compare=False)

    def settings_for(self, policy: Algorithm) -> dict[str, str]:
        names = names_taken_by([policy, self.prefetcher, self.mechanism])
        return {key: value for key, value in self.settings.items() if key in names}

    def traits_of(self, policy: Algorithm) -> Traits:
        if policy.name not in self._traits:
            self._traits[policy.name] = traits.observe(policy, self.settings_for(policy))
        return self._traits[policy.name]

    def traits_if_any(self, policy: Algorithm) -> Traits:
        try:
            return self.traits_of(policy)
        except PagelabError:  # a broken policy is best shown on the user's string
            return Traits(Score.OTHER, 0, Hand.NONE, ignores_arrival=False)

    def tick(self) -> str:
        """References between two ticks, as the user wrote it."""
        return self.settings.get("tick", self.mechanism.parameters[0]["default"])

    def start_table(self) -> StartTable | None:
        return self.variations.start and self.variations.start.fitted(min(self.frames))

    def opening_for(self, policy: Algorithm, string: PageString) -> Opening:
        table = self.start_table()
        if table is None:
            return Opening([], 0)
        self.variations.check_pages(string)
        return opening.make(table, self.variations, self.traits_of(policy), string)

    def arrival_r_for(self, policy: Algorithm) -> int:
        """A policy that discounts the first R needs it, to tell a demanded page from a prefetch."""
        return int(self.variations.arrival_r or self.traits_of(policy).ignores_arrival)

    def has_curve(self, policy: Algorithm) -> bool:
        return (curves.has_curve(policy) and self.prefetcher.name == "none"
                and self.variations.start is None)


def names_taken_by(algorithms: Iterable[Algorithm]) -> set[str]:
    return {name for algorithm in algorithms for name in algorithm.parameter_names()}


def catalogue() -> Catalogue:
    """Builds the simulator, and asks it about everything in the tree."""
    build.make("sim")
    names = build.policy_names()
    *found, mechanism = engine.describe(names)
    prefetchers = [Algorithm("none", "pure demand paging", False, []),
                   *sorted(found[len(names):], key=lambda item: item.name)]
    return Catalogue(dict(zip(names, found)), {item.name: item for item in prefetchers}, mechanism)


def outside_policy(path: str, taken: Iterable[str] = ()) -> Algorithm:
    """Builds a policy from a file. It goes by the file's name if its own is taken."""
    build.make("sim-outside", f"POLICY={build.resolve_policy(path)[0]}")
    policy, *_ = engine.describe([path], sanitized=True)
    return replace(policy, name=printable(path)) if policy.name in taken else policy


def choose_policies(sources: Sequence[str], known: Catalogue) -> list[Algorithm]:
    chosen: dict[str, Algorithm] = {}
    for source in dict.fromkeys(sources):
        if source == "all":
            chosen |= known.policies
        elif source.endswith(".c"):
            policy = outside_policy(source, [*chosen, *known.policies])
            chosen[policy.name] = policy
        else:
            name, _ = build.resolve_policy(source.lower())
            chosen[name] = known.policies[name]
    return list(chosen.values())


def idle_settings(made: Plan) -> list[str]:
    used = names_taken_by([*made.policies, made.prefetcher, made.mechanism])
    return [f"'{key}' has no effect on the counts: none of the chosen algorithms takes it"
            for key in made.settings if key not in used]


def check_settings(made: Plan, known: Catalogue) -> None:
    used = names_taken_by([*made.policies, made.prefetcher, made.mechanism])
    others = names_taken_by([*known.policies.values(), *known.prefetchers.values()])
    for key in made.settings:
        if key not in used | others:
            raise PagelabError(f"no setting '{key}'; here they are: {', '.join(sorted(used))} "
                               "(`pagelab policies` lists all)")
    for remark in idle_settings(made):
        note(remark)


def plan(policies: Sequence[str], frames: Sequence[int], prefetch: str = "none",
         settings: dict[str, str] | None = None, varied: Variations = Variations(),
         faults_only: bool = False) -> Plan:
    """Builds what is stale, and checks every name."""
    known = catalogue()
    if prefetch not in known.prefetchers:
        raise PagelabError(f"no prefetcher '{prefetch}'; choose from: "
                           + ", ".join(known.prefetchers))
    if max(frames) > MAX_FRAMES:
        raise PagelabError(f"{max(frames):,} frames is past the limit of {MAX_FRAMES:,}")
    made = Plan(choose_policies(policies, known), list(frames), known.prefetchers[prefetch],
                known.mechanism, settings or {}, varied, faults_only)
    if len(frames) > batch.MAX_NUMBERS and not all(map(curves.has_curve, made.policies)):
        raise PagelabError(f"{len(frames):,} frame counts is more than {batch.MAX_NUMBERS:,}, "
                           "which only lru and opt can take; give a step, as in 100-5000:100")
    check_settings(made, known)
    return made


def split_policies(text: str) -> list[str]:
    if text.endswith(".c") and os.path.isfile(text):
        return [text]
    return [name.strip() for name in text.split(",")]


parse_frames = functools.partial(batch.parse_counts, most=MAX_CURVE_COUNTS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--policy", type=split_policies, action="extend", metavar="A,B|all",
                        help=f"names, or files ending in .c (default: {DEFAULT_POLICY})")
    parser.add_argument("--frames", type=parse_frames, metavar="3,4|1-8",
                        help="frame counts; 100-900:100 has a step (default: 3,4, or as many "
                        "as --start fills)")
    parser.add_argument("--prefetch", default="none", metavar="NAME",
                        help="prepaging algorithm (default: none)")
    parser.add_argument("--set", dest="settings", type=parse_setting, action="append", default=[],
                        metavar="KEY=VALUE", help="a parameter such as tick or tau; repeatable")
    variations.add_arguments(parser)


def plan_from_args(args: argparse.Namespace) -> Plan:
    varied = variations.from_args(args)
    frames = args.frames or ([varied.start.frames_needed()] if varied.start else DEFAULT_FRAMES)
    return plan(args.policy or [DEFAULT_POLICY], frames, args.prefetch, dict(args.settings), varied,
                args.faults_only)


def needing_ticks(made: Plan) -> list[str]:
    return [policy.name for policy in made.policies
            if policy.takes_ticks and policy.source not in TICKS_OPTIONAL]


def tick_remarks(made: Plan, string: PageString) -> list[str]:
    if string.ticks:
        ignored = "tick" in made.settings
        return ["'tick' has no effect: a string with | gets no other ticks"] if ignored else []
    tick = made.tick()
    began = made.variations.start_time()
    needy = needing_ticks(made)
    period = int(tick) if tick.isdecimal() else 0  # the engine says what is wrong with others
    if not needy or not period or began % period + string.references >= period:
        return []
    return [f"warning: {', '.join(needy)} got no tick, and so never cleared R: with tick={tick} "
            "none falls in this string. Write | where the clock ticks, or give --set tick=N"]


def remarks(made: Plan, string: PageString) -> list[str]:
    """What in the input will not work as the user may expect."""
    found = tick_remarks(made, string)
    if made.variations.start:
        found += [f"--start: {remark}" for remark in made.variations.start.notes]
    if made.variations != Variations():
        made.variations.check_pages(string)
        if made.start_table() != made.variations.start:
            found.append("the starting table counts frames from 1; here they count from 0")
        found += made.variations.remarks([(policy, made.traits_of(policy))
                                          for policy in made.policies])
    return found


def announce(made: Plan, string: PageString) -> None:
    """Says how the input was understood, and gives the remarks on it."""
    note(string.describe())
    for remark in remarks(made, string):
        note(remark)


def read_trace(made: Plan, args: argparse.Namespace) -> ContextManager[PageString]:
    return traces.read(args.trace, args.refs, names=made.variations.page_names(),
                       **asdict(traces.choices_in(args)))
