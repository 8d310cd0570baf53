"""Checks that run a policy in the simulator. The student's runs under sanitizers."""

import contextlib
import json
import re
from pathlib import Path
from typing import Sequence

from ...base.errors import FAILED, PagelabError
from ...base.host import path_of
from ...sim import traces
from ...sim.simulator import Record
from . import answers, hangs, sealing, workloads
from .manifest import EXAMPLE_POLICY, Check, policy_file
from .marks import HANGING
from .workbench import BrokenSetUp, Failure, Hang, Workbench, WrongResult, excerpt

PRACTICE_SEED = 1
HOOK_HANGS = re.compile(r"in `(\w+)`.*never returns")  # as the simulator finds by itself


class Partial(WrongResult):
    """A check that is scored on a scale, and has something to say even about full marks."""

    def __init__(self, share: float, text: str) -> None:
        super().__init__(text)
        self.share = share


def engine(bench: Workbench, mode: str, policy: str, arguments: Sequence[str]) -> list[Record]:
    if policy in bench.lab.policies:
        code = bench.make(f"sim/outside/{policy}.so", f"POLICY={policy_file(policy)}")
        return run_engine(bench, bench.trusted("sim/simulate-checked"), mode, code, policy,
                          arguments)
    try:
        return run_engine(bench, bench.trusted("sim/simulate"), mode,
                          bench.trusted(f"sim/policy/{policy}.so"), policy, arguments)
    except Failure as failure:
        raise BrokenSetUp(f"the simulator fails with pagelab's own {policy}.\n{failure}") from None


def run_engine(bench: Workbench, program: Path, mode: str, code: Path, policy: str,
               arguments: Sequence[str]) -> list[Record]:
    status, output, errors = hangs.run_watched(bench, [str(program), mode, str(code), policy,
                                                       *arguments])
    with contextlib.suppress(ValueError):
        records = [json.loads(line) for line in output.splitlines()]
        if status == 0 and records and all(isinstance(record, dict) for record in records):
            return [record for record in records if "progress" not in record]
    report, _, verdict = errors.rpartition("pagelab: ")
    if hook := HOOK_HANGS.search(verdict):
        path = policy_file(policy)
        function = re.search(rf"\.{hook[1]}\s*=\s*&?(\w+)", bench.files.get(path, "")) or hook
        raise Hang(f"{HANGING} in `{function[1]}` ({path}).\n{excerpt(verdict)}", path)
    raise Failure(excerpt(verdict + report) or "The simulator stopped without a result.")


def simulate(bench: Workbench, check: Check, policy: str, references: str,
             mode: str = "run") -> list[Record]:
    bench.trusted("sim/read-trace")
    with traces.read(None, references, "pages") as string:
        records = engine(bench, mode, policy, [
            path_of(string.file), "none", ",".join(check.words("frames")), *check.words("set")])
    if not records or "faults" not in records[-1]:
        raise Failure("The simulator stopped before the end of the string.")
    return records


def faults(bench: Workbench, check: Check, policy: str, references: str) -> list[int]:
    return [row["faults"] for row in simulate(bench, check, policy, references)]


def pages_in(references: str) -> list[str]:
    """Every way in which the simulator might spell the pages of a string."""
    words = re.findall(r"\w+", references)
    return [spelling for word in words for name in (word, word[:-1])  # less a w or an r
            for spelling in (name, name.upper(), name.lower())]


def evictions_of(bench: Workbench, check: Check, policy: str) -> list[tuple[int, str]]:
    """When each page went."""
    steps = simulate(bench, check, policy, check.text("refs"), "steps")
    return [(step["t"], page) for step in steps for _, page, _ in step.get("evicted", [])]


def victims(bench: Workbench, check: Check) -> float:
    """A string short enough to follow by hand."""
    policy = check.text("policy")
    evictions = evictions_of(bench, check, policy)
    wanted = sealing.expected(check, "victims", pages_in(check.text("refs")))
    settings = "".join(f" --set {word}" for word in check.words("set"))
    advice = (f"To watch it: tools/pagelab sim --steps --policy {policy} --frames "
              f"{check.text('frames')}{settings} --refs '{check.text('refs')}'")
    for number, ((time, found), expected) in enumerate(zip(evictions, wanted), 1):
        if found != expected:
            if evictions == evictions_of(bench, check, EXAMPLE_POLICY):
                advice = f"All of its victims are the same as FIFO's.\n{advice}"
            raise WrongResult(f"At reference {time} it evicted page {found}, and should have "
                              f"evicted page {expected}. That is eviction {number}.\n{advice}")
    if len(evictions) != len(wanted):
        raise WrongResult(f"It evicted {len(evictions)} pages, and not {len(wanted)}.\n{advice}")
    return 1


def counts(bench: Workbench, check: Check) -> float:
    references = workloads.references(check.text("workload"), PRACTICE_SEED)
    found = faults(bench, check, check.text("policy"), references)
    wanted = list(map(int, sealing.expected(check, "faults", range(workloads.REFERENCES + 1))))
    for frames, taken, expected in zip(check.numbers("frames"), found, wanted):
        if taken != expected:
            like_fifo = found == faults(bench, check, EXAMPLE_POLICY, references)
            raise WrongResult(f"On a long string, with {frames} frames, it takes {taken:,} faults, "
                              f"and should take {expected:,}."
                              + " Its counts are the same as FIFO's." * like_fifo)
    if len(found) != len(wanted):
        raise Failure("The simulator stopped before the last of its runs.")
    return 1


def belady(bench: Workbench, check: Check) -> float:
    references = answers.given(bench, check.name)
    if len(references.replace(",", " ").split()) > int(check.text("longest")):
        raise Failure(f"The string has more than {check.text('longest')} references.")
    try:
        few, many = faults(bench, check, "fifo", references)
    except PagelabError as error:
        if error.status == FAILED:
            raise
        raise Failure(excerpt(f"That is not a string of page numbers: {error}")) from None
    if many <= few:
        raise Failure("No anomaly: FIFO takes {} faults with {} frames, and {} with {}.".format(
            few, check.numbers("frames")[0], many, check.numbers("frames")[1]))
    return 1


def contest(bench: Workbench, check: Check) -> float:
    """The score is the share of the way from FIFO's faults to OPT's, against a target."""
    references = workloads.references(check.name, bench.seed or PRACTICE_SEED)
    yours, worst, best = (faults(bench, check, policy, references)[0]
                          for policy in (check.text("policy"), "fifo", "opt"))
    closed, target = (worst - yours) / (worst - best), int(check.text("target")) / 100
    raise Partial(min(1, max(0, closed / target)),
                  f"{yours:,} faults, against FIFO's {worst:,} and OPT's {best:,}: {closed:.0%} of "
                  f"the way to OPT. Full marks start at {target:.0%}.")
