"""What each part of --tuned is worth: alone on top of the plain kernel, and left out of the set."""

from functools import partial

from pagelab_tools.machine.options import ARGUMENTS, DEFAULT_POLICY, RunOptions
from .session import Session, format_ratio, format_time, print_table
from .timing import Timing, time_job

HOST_FLAGS = ("one_core", "inlined")  # fields of RunOptions that --tuned implies


def switches_of(options: RunOptions) -> dict[str, str]:
    """The kernel settings, with the policy and the host's flags as more of them."""
    policy = options.chosen_policy()
    flags = {name: "1" for name in HOST_FLAGS if options.tuned or getattr(options, name)}
    return (({} if policy == DEFAULT_POLICY else {"policy": policy}) | options.kernel_settings()
            | flags)


def options_for(switches: dict[str, str]) -> RunOptions:
    settings = {key: value for key, value in switches.items() if key not in ("policy", *HOST_FLAGS)}
    return RunOptions(policy=switches.get("policy"), one_core="one_core" in switches,
                      inlined="inlined" in switches, settings=settings)


def request_ratio(above: Timing, below: Timing) -> str:
    return "stopped" if above.stopped or below.stopped else f"{above.requests / below.requests:.1f}"


def run(session: Session) -> None:
    tuned = switches_of(session.tuned)
    names = {key: ARGUMENTS[key][0] if key in HOST_FLAGS else f"{key}={value}"
             for key, value in tuned.items()}
    variants: dict[str, dict[str, str]] = {"plain": {}, "tuned": tuned}
    for key, name in names.items():
        variants[f"only {name}"] = {key: tuned[key]}
        variants[f"without {name}"] = {other: tuned[other] for other in tuned if other != key}

    columns = []
    for job in map(session.job, session.workloads):
        columns.append(session.medians(job.name, {
            label: partial(time_job, job, session.options(job.name, options_for(switches)))
            for label, switches in variants.items()}))

    print_table("Speed-up from each switch alone, over the plain kernel", [
        ["switch", *session.workloads],
        ["(plain, ms)", *(format_time(runs["plain"]) for runs in columns)],
        *([name, *(format_ratio(runs["plain"], runs[f"only {name}"]) for runs in columns)]
          for name in names.values()),
        ["all together", *(format_ratio(runs["plain"], runs["tuned"]) for runs in columns)]])
    print_table("Slow-down from leaving each switch out of --tuned", [
        ["switch", *session.workloads],
        ["(tuned, ms)", *(format_time(runs["tuned"]) for runs in columns)],
        *([name, *(format_ratio(runs[f"without {name}"], runs["tuned"]) for runs in columns)]
          for name in names.values())])
    print_table("Times fewer disk requests with each switch alone / times more without it", [
        ["switch", *session.workloads],
        *([name, *(f"{request_ratio(runs['plain'], runs[f'only {name}'])} / "
                   + request_ratio(runs[f"without {name}"], runs["tuned"]) for runs in columns)]
          for name in names.values())])
