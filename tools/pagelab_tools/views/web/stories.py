"""The page's buttons. A story boots the machine afresh, and types one command into the shell.

The book links to these by their ids, as pagelab.html#belady, so an id never changes.
"""

import shlex
from dataclasses import dataclass, field, replace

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
    comparison: str = ""  # a view in page/session.js that keeps two runs side by side
    waits: bool = False  # the command is typed, but the visitor presses Enter


THRASH = "thrash --processes 4 --pages 100 --seconds 12"
SLOW_DISK = {"disk_seek": "1000"}
# A browser is much slower than QEMU, so a working set takes longer to show. Turns can be watched.
LOAD_CONTROL = {"load_control": "1", "ws_window": "600000", "turn": "3000"}

# A text must hold with any frames and any policy. What depends on those is for the program to say.
STORIES = [
    Story("demand-paging", "Demand paging",
          "A page gets a frame only when it is first touched. Watch the anonymous area fill, and "
          "spill onto swap if the frames run out. Press Enter to go on.",
          "story demand-paging", frames=48),
    Story("swap-in", "One fault",
          "The machine stops at a fault on a page that is on swap. Press Next step to follow the "
          "kernel through it.",
          "story swap-in", frames=48, stop_at="swap"),
    Story("copy-on-write", "Copy-on-write",
          "After a fork, parent and child share each page until one of them writes to it. Click a "
          "shared page to see that its entry is read-only. Press Enter to go on.",
          "story copy-on-write", frames=192),
    Story("belady", "Belady's anomaly",
          "Under FIFO, more frames can mean more faults. Only the pages of the string compete for "
          "the frames. Press Enter to go on; then try lru.",
          "story belady", policy="fifo", frames=1024, settings={"replay": "1"},
          sets_own_frames=True, comparison="belady"),
    Story("thrashing", "Thrashing",
          "Four processes use 100 pages each, for 12 seconds. If those do not all fit, each evicts "
          "what the others are about to use, and little work gets done.",
          THRASH, policy="clock", frames=256, settings=SLOW_DISK, comparison="thrashing"),
    Story("load-control", "…and its cure",
          "The same work with load control: if the working sets do not all fit, some processes are "
          "suspended in turn, so that the others can get on.",
          THRASH, policy="clock", frames=256, settings=SLOW_DISK | LOAD_CONTROL,
          comparison="thrashing"),
    Story("demo", "Demo",
          "A program uses three times the memory that there is, forks, and verifies every page.",
          "demo"),
]


def check_typable(command: list[str]) -> None:
    if not all(word.isprintable() for word in command):
        raise PagelabError("the page types the command into the shell, so it cannot hold control "
                           "characters; put it in a script, and --add that")


def with_program(command: list[str]) -> list[Story]:
    """The story of an instructor's program, and then ours, whose programs it may hide."""
    name = command[0].rpartition("/")[2]
    own = Story("program", name, "This lecture's program. Press Enter to run it. To stop in it, "
                "first choose a kind of fault and press Next fault.", shlex.join(command),
                waits=True)
    return [own, *(replace(story, command=f"/bin/{story.command}")
                   if story.command.split()[0] == name else story for story in STORIES)]
