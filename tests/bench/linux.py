"""The distribution's Linux as the peer: the same drive options and kind of disk image as pagelab,
with a memory cgroup as the frame limit. It boots once, and sits idle while pagelab has its turn."""

import contextlib
import dataclasses
import re
import time
from pathlib import Path
from typing import Iterator, Sequence

from pagelab_tools.base.errors import FAILED, PagelabError
from pagelab_tools.base.host import MIB
from pagelab_tools.disk import image
from pagelab_tools.machine import build, contents, qemu
from pagelab_tools.machine.options import RunOptions
from tests.support import linux
from .jobs import Job
from .timing import STOPWATCH, Timing, Transcript

SPARE_RAM = 224 * MIB  # for Linux itself


class Peer:
    def __init__(self, machine: linux.Linux) -> None:
        self.release = machine.name
        self._machine = machine

    def time_job(self, job: Job, frames: int, limit: int) -> Timing:
        transcript, started = Transcript(), time.monotonic()
        self._machine.run([str(frames), str(limit), STOPWATCH, *job.command], limit,
                          transcript.receive)
        facts = {key: rest.split() for key, rest in
                 re.findall(r"^(before|status|after|digest) (.*)", transcript.text, re.MULTILINE)}
        if facts["status"] == ["0"]:
            timing = transcript.timing()
        elif time.monotonic() - started >= limit:
            timing = Timing(limit * 1000, stopped=True)
        else:
            raise PagelabError(f"{job.name} failed on Linux:\n{transcript.text}", FAILED)
        requests, read, written = (int(after) - int(before)
                                   for before, after in zip(facts["before"], facts["after"]))
        return dataclasses.replace(timing, requests=requests, pages_read=read,
                                   pages_written=written, digest=facts.get("digest", [""])[0])


@contextlib.contextmanager
def booted(jobs: Sequence[Job], options: RunOptions) -> Iterator[Peer]:
    """Linux with everything that the jobs need on its disk, and with the swap of `options`."""
    guest = build.build_guest(options.chosen_policy())
    options = dataclasses.replace(options, packages=[name for job in jobs for name in job.packages])
    files = {path: content for job in jobs for path, content in job.files.items()}
    tree = contents.gather(options, {}, guest, files)
    with (qemu.core_of_its_own() as core,
          image.prepared(tree, options.swap, guest.grub, None) as disk,
          linux.booted(disk.path, options.mem + SPARE_RAM, Path(__file__).with_name("linux-job.sh"),
                       core) as machine):
        yield Peer(machine)
