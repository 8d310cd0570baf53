"""Checks that run a test program: in the student's kernel, or with their code on the host."""

import argparse
import operator
import re
import shlex

from ...base.errors import FAILED, PagelabError
from ...machine import build, machine
from ...machine.options import RunOptions, parse_size
from . import hangs
from .manifest import Check
from .workbench import Failure, Hang, Workbench, excerpt

OUTPUT_MAX = 1 << 16
COMPARISONS = {"<": operator.lt, ">": operator.gt, "==": operator.eq}
# Of a panic, the registers help nobody here.
REGISTER_LINE = re.compile(r"^\s*(?:(?:e[a-z]{2}|cr\d|[c-gs]s|eflags)[ =]+\w+\s*)+$", re.MULTILINE)
PROGRESS = re.compile(r"ok |FAILED \w+: status 1$|\d+ failed|\d\. |Using ")  # of no interest

# How a lab's own kernel code says that a check has failed. The backtrace is of no use then.
KERNEL_CHECK = re.compile(r"panic: check failed: (.*)")


def options_of(check: Check) -> RunOptions:
    parser = argparse.ArgumentParser(prog=f"[check {check.name}] run")
    RunOptions.add_arguments(parser)
    parser.set_defaults(mem=parse_size("8M"), swap=parse_size("16M"))
    return RunOptions.from_args(parser.parse_args(shlex.split(check.text("run"))))


def target_of(check: Check) -> str:
    return check.text("source").removesuffix(".c")


def how_to_repeat(check: Check) -> str:
    """As a student would type it in their tree."""
    built = f"build/{target_of(check)}"
    if check.text("kind") == "host":
        return f"make {built} && {built} {check.text('run')}"
    options = options_of(check)
    options.add = [built] if target_of(check) else []
    command = shlex.join(["tools/pagelab", "run", *options.to_arguments()])
    return f"make {built} && {command}" if target_of(check) else command


def check_counters(check: Check, result: machine.Result) -> None:
    """`expect` is a list of comparisons between counters and numbers."""
    for condition in filter(None, check.text("expect").split(",")):
        left, sign, right = condition.split()
        values = {word: int(word) if word.isdecimal() else result.counters.get(word, 0)
                  for word in (left, right)}
        if not COMPARISONS[sign](values[left], values[right]):
            found = " and ".join(f"{word} is {value:,}" for word, value in values.items()
                                 if not word.isdecimal())
            raise Failure(f"Expected {condition.strip()}, but {found}.")
    if "check" in options_of(check).settings and result.leaks():
        raise Failure("Leaked, once every process had gone: " + ", ".join(
            f"{count} {name.removeprefix('leaked_')}" for name, count in result.leaks().items()))


def last_words(output: bytearray) -> str:
    lines = REGISTER_LINE.sub("", output.decode(errors="replace")).splitlines()
    return excerpt("\n".join(line for line in lines if line.strip() and not PROGRESS.match(line)))


def run_in(bench: Workbench, guest: build.Guest, options: RunOptions) -> machine.Result:
    """Raises Failure unless the status is 0."""
    output = bytearray()

    def keep(data: bytes) -> None:
        output.extend(data[:OUTPUT_MAX - len(output)])

    # In a session of its own, QEMU does not get a Ctrl-C, which would look like a crash.
    hooks = machine.Hooks(stdout=keep, stderr=keep, guest=guest, own_session=True)
    try:
        with hangs.watching(bench, hooks):
            result = machine.run(options, hooks)
    except Hang as hang:
        raise Hang(f"{hang}\n{last_words(output)}".strip(), hang.file) from None
    except (PagelabError, ValueError) as error:
        if isinstance(error, PagelabError) and "garbage" not in str(error):
            raise
        raise Failure("The kernel sent garbage to the host: its memory is corrupt.") from None
    if result.status != 0:
        if found := KERNEL_CHECK.search(output.decode(errors="replace")):
            raise Failure(excerpt(f"The check found that {found[1]}."))
        what = "The kernel crashed." if result.status == FAILED else "The program failed."
        raise Failure(f"{what}\n{last_words(output)}".strip())
    return result


def boot(bench: Workbench, check: Check) -> float:
    options = options_of(check)
    guest = bench.guest(options.chosen_policy())
    if target_of(check):
        options.add = [str(bench.trusted(target_of(check)))]
    check_counters(check, run_in(bench, guest, options))
    return 1


def host(bench: Workbench, check: Check) -> float:
    program = bench.make(target_of(check))
    status, _, errors = hangs.run_watched(bench, [str(program), *check.words("run")])
    if status != 0:
        raise Failure(excerpt(errors) or f"The test ended with status {status}.")
    return 1
