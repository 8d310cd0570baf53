"""One run from start to finish: build, make the image, boot, collect the results.

Every command that boots the kernel comes through run(). Several threads may call it at once.

    result = machine.run(RunOptions(command=["demo"], frames=64, timeout=60))
    print(result.status, result.counters["faults"], result.stdout)
"""

import json
import os
from dataclasses import dataclass, field
from typing import Callable, Sequence

from ..base.errors import FAILED, PagelabError
from ..base.host import check_output_path
from ..disk import image
from . import build, contents, qemu
from .link import Link, Sink, descriptor_sink
from .options import RunOptions

LEAK_COUNTERS = ("leaked_frames", "leaked_slots", "leaked_objects")


@dataclass
class Hooks:
    """What a command can do to a run beyond its options. Output with no sink is captured."""

    stdin: bytes | int = b""  # the content, or a descriptor
    stdout: Sink | None = None
    stderr: Sink | None = None
    log: Sink | None = None  # kernel messages; by default they join stderr
    events: Sink | None = None  # gets whole records; the setting `events` picks their types
    files: dict[str, bytes] = field(default_factory=dict)  # more guest files, by path
    before_boot: Callable[[image.Image], object] | None = None
    on_start: Callable[[qemu.Qemu], object] | None = None  # must not block
    after_halt: Callable[[image.Image], object] | None = None
    qemu_arguments: Sequence[str] = ()
    blkdebug: str | Callable[[image.Image], str] = ""  # a rules file's text, or what makes it
    debug: bool = False  # the build that steps line by line
    own_session: bool = False  # keeps the terminal's Ctrl-C from QEMU
    console: bool = False  # the serial port is the terminal; stdin must be a descriptor
    guest: build.Guest | None = None  # already built, to boot as it is

    @staticmethod
    def attached(events: Sink | None = None) -> "Hooks":
        """The program gets this process's own standard input, output and error."""
        return Hooks(stdin=0, stdout=descriptor_sink(1), stderr=descriptor_sink(2), events=events)


@dataclass
class Result:
    status: int  # as `pagelab run` exits
    counters: dict[str, int]  # empty unless the kernel powered off in good order
    stdout: bytes
    stderr: bytes
    failure: str = ""  # why the machine stopped, if the kernel did not power off in good order

    def leaks(self) -> dict[str, int]:
        return {name: self.counters[name] for name in LEAK_COUNTERS if self.counters.get(name)}

    def checked(self, what: str) -> "Result":
        """For runs that are of no use unless the program succeeded and nothing leaked."""
        if self.status == 0 and not self.leaks():
            return self
        cause = f"exit status {self.status}" if self.status else f"it leaked {self.leaks()}"
        messages = self.stderr.decode(errors="replace").rstrip()
        raise PagelabError(f"{what} failed: {self.failure or cause}\n{messages}",
                           self.status or FAILED)


def run(options: RunOptions, hooks: Hooks | None = None) -> Result:
    """Boots the machine and waits for it. Raises PagelabError if it cannot be started."""
    hooks = hooks or Hooks()
    wanted_files = [split_get(text) for text in options.get]
    if options.stats is not None:
        check_output_path(options.stats)
    settings = options.kernel_settings() | ({"console": "1"} if hooks.console else {})
    guest = hooks.guest or build.build_guest(options.chosen_policy(), hooks.debug,
                                             options.inlined or options.tuned)
    tree = contents.gather(options, settings, guest, hooks.files)

    with (image.prepared(tree, options.swap, guest.grub, options.disk) as disk,
          qemu.loader_arguments(guest.kernel, settings) as loader):
        if hooks.before_boot:
            hooks.before_boot(disk)
        result = boot(disk, options, hooks, loader)
        if hooks.after_halt:
            hooks.after_halt(disk)
        if not result.failure:
            write_stats(options.stats, result.counters)
            get_files(disk, wanted_files, result, hooks)
    return result


def boot(disk: image.Image, options: RunOptions, hooks: Hooks, loader: list[str]) -> Result:
    stdout, stderr = bytearray(), bytearray()
    stderr_sink = hooks.stderr or stderr.extend
    rules = hooks.blkdebug(disk) if callable(hooks.blkdebug) else hooks.blkdebug
    with qemu.started(disk.path, options, blkdebug=rules, own_session=hooks.own_session,
                      extra_arguments=[*loader, *hooks.qemu_arguments]) as machine:
        if hooks.on_start:
            hooks.on_start(machine)
        link = Link(machine, stdin=hooks.stdin, stdout=hooks.stdout or stdout.extend,
                    stderr=stderr_sink, log=hooks.log or stderr_sink, events=hooks.events or len,
                    console=hooks.console)
        link.serve_until(options.timeout)

    if link.status is not None:
        return Result(link.status, link.counters, bytes(stdout), bytes(stderr))
    status, failure = link.failure
    return Result(status, {}, bytes(stdout), bytes(stderr), failure)


def write_stats(path: str | None, counters: dict[str, int]) -> None:
    if path is not None:
        with open(path, "w") as file:
            print(json.dumps(counters, indent=2, sort_keys=True), file=file)


def split_get(text: str) -> tuple[str, str]:
    """Splits GUEST:HOST. As with cp, a file sent to a folder goes inside."""
    guest, _, host = text.partition(":")
    if not guest or not host:
        raise PagelabError(f"--get needs GUEST:HOST, not '{text}'")
    if os.path.isdir(host):
        host = os.path.join(host, os.path.basename(guest))
    check_output_path(host)
    return guest, host


def get_files(disk: image.Image, files: list[tuple[str, str]], result: Result,
              hooks: Hooks) -> None:
    """Copies out all that it can. A missing file fails the run, unless it has failed already."""
    for guest, host in files:
        try:
            disk.file_system.extract(guest, host)
        except PagelabError as error:
            message = os.fsencode(f"pagelab: {error}\n")
            if hooks.stderr:
                hooks.stderr(message)
            else:
                result.stderr += message
            result.status = result.status or error.status
