"""The few lines that close a run."""

from ..base.errors import note
from .machine import Result
from .options import RunOptions, format_size

FAULT_KINDS = {"zero": "zero-fill", "file": "file", "swap": "swap", "cow": "copy-on-write",
               "reuse": "write without a copy", "soft": "still in memory"}
ALWAYS_SHOWN = ("zero", "file", "swap", "cow")


def describe(options: RunOptions, counters: dict[str, int]) -> str:
    def count(name: str) -> int:
        return counters.get(name, 0)

    kinds = ", ".join(f"{count(f'faults_{kind}'):,} {words}" for kind, words in FAULT_KINDS.items()
                      if kind in ALWAYS_SHOWN or count(f"faults_{kind}"))
    rows = [
        ("faults", count("faults"), kinds),
        ("evictions", count("evictions"), ""),
        ("pages in", count("swap_in") + count("file_in"),
         f"{count('swap_in'):,} from swap, {count('file_in'):,} from files"),
        ("pages out", count("swap_out") + count("file_out"),
         f"{count('swap_out'):,} to swap, {count('file_out'):,} to files"),
        ("disk requests", count("disk_requests"), ""),
        ("peak frames", count("frames_peak"), f"{count('frames_peak') / 256:.1f} MiB"),
    ]
    if count("suspensions"):
        rows.append(("suspensions", count("suspensions"), ""))
    if count("numa_local") or count("numa_remote"):
        rows.append(("remote frames", count("numa_remote"),
                     f"beside {count('numa_local'):,} local; {count('numa_migrated'):,} migrated"))
    title = f"policy {options.chosen_policy()}, {format_size(options.mem)} of RAM"
    if options.frames:
        title += f", at most {options.frames:,} frames"
    lines = [f"  {name:<14}{total:>10,}   {detail}".rstrip() for name, total, detail in rows]
    return "\n".join([title, *lines])


def print_summary(options: RunOptions, result: Result, quiet: bool = False) -> None:
    """Failures and leaks are reported even when `quiet`."""
    if result.failure:
        note(result.failure)
        if options.stats or options.get:
            note("--stats and --get need an orderly power-off, so they wrote nothing")
    elif not quiet and result.counters.get("faults_file"):  # else no program ever started
        note(describe(options, result.counters))
    if result.leaks():
        note("LEAK: the kernel did not give back "
             + ", ".join(f"{count:,} {name.removeprefix('leaked_')}"
                         for name, count in result.leaks().items()))
