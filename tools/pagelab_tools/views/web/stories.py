"""The page's buttons. A story boots the machine afresh, and types one command into the shell.

The book links to these by their ids, as pagelab.html#belady, so an id never changes.
"""

import shlex
from dataclasses import dataclass, field

from ...base.errors import PagelabError


@dataclass(frozen=True)
class Story:
    id: str
    title: str
    text: str
    command: str
    policy: str | None = None  # None leaves these two as the visitor has set them
    frames: int | None = None
    settings: dict[str, str] = field(default_factory=dict)
    sets_own_frames: bool = False  # its program does, so the visitor is not asked
    stop_at: str = ""  # a kind of fault in page/stepper.js, at the first of which to stop


THRASH = "thrash --processes 4 --pages 100 --seconds 12"
SLOW_DISK = {"disk_seek": "1000"}
# A browser is much slower than QEMU, so a working set takes longer to show. Turns can be watched.
LOAD_CONTROL = {"load_control": "1", "ws_window": "600000", "turn": "3000"}

STORIES = [
    Story("demand-paging", "Demand paging",
          "A page gets a frame only when it is first touched. Watch the anonymous area fill, and "
          "then spill onto swap. Press Enter in the terminal to go on.",
          "story demand-paging", frames=48),
    Story("swap-in", "One fault",
          "The machine stops at a fault on a page that is on swap. Press Next step to follow the "
          "kernel through it.",
          "workload looping --pages 64 --rounds 3", frames=48, stop_at="swap"),
    Story("copy-on-write", "Copy-on-write",
          "After a fork, parent and child share every frame until one of them writes. Click a "
          "shared page to see that its entry is read-only. Press Enter in the terminal to go on.",
          "story copy-on-write", frames=192),
    Story("belady", "Belady's anomaly",
          "Under FIFO, more frames can mean more faults. Only the pages of the string compete for "
          "the frames shown. Press Enter in the terminal to go on; then try lru.",
          "story belady", policy="fifo", frames=1024, settings={"replay": "1"},
          sets_own_frames=True),
    Story("thrashing", "Thrashing",
          "Four processes need 100 pages each, which is more than there are frames, so each evicts "
          "what the others are about to use. Note the fault rate, and the touches at the end.",
          THRASH, policy="clock", frames=256, settings=SLOW_DISK),
    Story("load-control", "…and its cure",
          "The same work with load control: some processes are suspended in turn, so that the "
          "working sets of the others fit. Compare the fault rate and the touches.",
          THRASH, policy="clock", frames=256, settings=SLOW_DISK | LOAD_CONTROL),
    Story("demo", "Demo",
          "A program uses three times the memory that there is, forks, and verifies every page.",
          "demo"),
]


def check_typable(command: list[str]) -> None:
    if not all(word.isprintable() for word in command):
        raise PagelabError("the page types the command into the shell, so it cannot hold control "
                           "characters; put it in a script, and --add that")


def of_command(command: list[str]) -> Story:
    """The story of the program that an instructor gave."""
    return Story("program", command[0].rpartition("/")[2], "This lecture's program.",
                 shlex.join(command))
