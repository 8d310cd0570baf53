"""Finds the subcommand, parses its arguments, and turns errors and signals into exit statuses."""

import argparse
import importlib
import os
import signal
import sys
from pathlib import Path
from types import FrameType, ModuleType

from . import VERSION
from .base.errors import FAILED, WRONG_CALL, PagelabError, note


def command_names() -> list[str]:
    modules = (Path(__file__).parent / "commands").glob("[a-z]*.py")
    return sorted(module.stem.replace("_", "-") for module in modules)


def load_command(name: str) -> ModuleType:
    return importlib.import_module(f"{__package__}.commands.{name.replace('-', '_')}")


def overview() -> str:
    lines = ["usage: pagelab COMMAND [OPTIONS]", "", "commands:"]
    for name in command_names():
        summary = (load_command(name).__doc__ or "").partition("\n")[0]
        lines.append(f"  {name:<14}{summary}")
    return "\n".join([*lines, "", "`pagelab COMMAND --help` has its options and an example."])


def run_command(name: str, arguments: list[str]) -> int:
    if name not in command_names():
        raise PagelabError(f"no command '{name}'; choose from: {', '.join(command_names())}")
    command = load_command(name)
    example = "\n".join(f"  {line}" for line in command.EXAMPLE.strip().splitlines())
    parser = argparse.ArgumentParser(
        prog=f"pagelab {name}", description=command.__doc__, epilog=f"example:\n{example}",
        formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False)
    command.add_arguments(parser)
    given = argparse.Namespace()
    # For commands that take a file or a program: argparse would drop the -- that tells them apart.
    if getattr(command, "FILE_OR_PROGRAM", False):
        cut = arguments.index("--") if "--" in arguments else len(arguments)
        arguments, given.command = arguments[:cut], arguments[cut:]
    return int(command.run(parser.parse_args(arguments, given)))


def dispatch(arguments: list[str]) -> int:
    if not arguments:
        print(overview(), file=sys.stderr)
        return WRONG_CALL
    name, *rest = arguments
    if name == "help" and rest:
        return run_command(rest[0], ["--help"])
    if name in ("help", "--help", "-h"):
        print(overview())
        return 0
    if name == "--version":
        print(f"pagelab {VERSION}")
        return 0
    return run_command(name, rest)


def exit_on_signal(number: int, _frame: FrameType | None) -> None:
    """Unwinds the stack, so that QEMU is stopped and the terminal restored."""
    sys.exit(128 + number)


def fill_closed_streams() -> None:
    """Keeps the disk image from becoming standard input or output when those are closed."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = sys.stdout or open(1, "w")
    sys.stderr = sys.stderr or open(2, "w")


def main(arguments: list[str]) -> int:
    fill_closed_streams()
    signal.signal(signal.SIGTERM, exit_on_signal)
    # A script's background job starts with SIGINT ignored, and must still be able to stop QEMU.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        status = dispatch(arguments)
        sys.stdout.flush()
        return status
    except PagelabError as error:
        note(str(error))
        return error.status
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return 128 + signal.SIGPIPE
    except OSError as error:
        note(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return WRONG_CALL if error.filename else FAILED
