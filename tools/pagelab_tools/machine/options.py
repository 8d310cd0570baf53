"""The options that describe one run, shared by every command that boots the kernel."""

import argparse
import dataclasses
import math
import re
from dataclasses import dataclass, field

from ..base.errors import PagelabError
from ..base.host import MIB
from . import refinements, tuned

DEFAULT_POLICY = "clock"
ALLOCATIONS = ("global", "equal", "proportional", "priority")
MIN_FRAMES = 8
MIN_MEM, MAX_MEM = 4 * MIB, 64 << 30
MIN_SWAP, MAX_SWAP = 40 << 10, 64 << 30  # mkswap needs ten pages
MAX_NODES, MAX_NUMA_MEM = 8, 896 * MIB  # the kernel uses no RAM above that

# Settings pass through GRUB's script language, so they hold nothing that it would interpret.
SETTING = re.compile(r"[A-Za-z][A-Za-z0-9_-]*=[A-Za-z0-9_.,:+/-]+")


@dataclass
class RunOptions:
    """Each field is the option of the same name. None leaves the choice to --tuned or the kernel.

    dataclasses.replace() makes a variant.
    """

    command: list[str] = field(default_factory=list)
    policy: str | None = None
    prefetch: str | None = None
    alloc: str | None = None
    load_control: bool = False
    tuned: bool = False
    one_core: bool = False
    inlined: bool = False
    settings: dict[str, str] = field(default_factory=dict)  # --set
    mem: int = 32 * MIB
    swap: int = 256 * MIB
    frames: int | None = None
    numa: int | None = None
    add: list[str] = field(default_factory=list)  # HOST[:GUEST]
    get: list[str] = field(default_factory=list)  # GUEST:HOST
    packages: list[str] = field(default_factory=list)
    env: list[str] = field(default_factory=list)  # NAME=VALUE
    disk: str | None = None
    stats: str | None = None
    timeout: float | None = None
    display: bool = False

    @staticmethod
    def add_arguments(parser: argparse.ArgumentParser, omit: tuple[str, ...] = ()) -> None:
        """Declares the options and the command, less the fields named in `omit`."""
        for name, (flag, details) in ARGUMENTS.items():
            if name not in omit:
                parser.add_argument(flag, dest=name, **details)  # type: ignore[arg-type]
        if "command" not in omit:
            parser.add_argument("command", nargs=argparse.REMAINDER, metavar="-- PROGRAM [ARG...]",
                                help="a name in the guest's /bin, or your own: FILE.c or ./FILE")

    @staticmethod
    def from_args(args: argparse.Namespace, omit: tuple[str, ...] = ()) -> "RunOptions":
        """Collects what add_arguments declared; pass the same `omit`."""
        names = (item.name for item in dataclasses.fields(RunOptions) if item.name not in omit)
        given = {name: getattr(args, name) for name in names
                 if getattr(args, name, None) is not None}
        options = RunOptions(**given)
        options.settings = dict(given.get("settings", []))
        if options.command[:1] == ["--"]:
            options.command = options.command[1:]
        return options

    def chosen_policy(self) -> str:
        return self.policy or (tuned.POLICY if self.tuned else DEFAULT_POLICY)

    def kernel_settings(self) -> dict[str, str]:
        """The words of the kernel's command line."""
        named = {"frames": self.frames, "alloc": self.alloc, "prefetch": self.prefetch,
                 "load_control": 1 if self.load_control else None}
        settings = dict(tuned.SETTINGS) if self.tuned else {}
        settings.update({key: str(value) for key, value in named.items() if value is not None})
        if self.numa or self.settings.keys() & refinements.SETTINGS["numa"].split():
            self.check_numa()
            settings["numa"] = "1"
        settings.update(self.settings)
        for key, value in settings.items():
            if not SETTING.fullmatch(f"{key}={value}"):
                raise PagelabError(f"'{key}={value}' is not a setting: use letters, digits and "
                                   "_.,:+/- only; `pagelab run --set help=1` lists the settings")
        return refinements.without_deleted(settings, self.tuned)

    def check_numa(self) -> None:
        if self.numa and self.mem > MAX_NUMA_MEM:
            raise PagelabError(f"--numa needs a --mem of at most {format_size(MAX_NUMA_MEM)}: the "
                               "kernel uses no more, so the last nodes would have no memory")
        if self.numa and self.settings.get("prezero", "0") != "0":
            raise PagelabError("prezero keeps one pool of frames for all nodes, which would undo "
                               "the placement of --numa; leave one of them out")

    def to_arguments(self) -> list[str]:
        """The arguments with which `pagelab run` repeats this run."""
        words = []
        for name, (flag, _) in ARGUMENTS.items():
            value = getattr(self, name)
            if value == getattr(RunOptions(), name):
                continue
            if name == "settings":
                value = [f"{key}={text}" for key, text in value.items()]
            elif name in ("mem", "swap"):
                value = format_size(value)
            for item in value if isinstance(value, list) else [value]:
                words += [flag] if item is True else [flag, str(item)]
        return [*words, "--", *self.command]


def format_size(size: int) -> str:
    return f"{size // MIB}M" if size % MIB == 0 else f"{size >> 10}K"


def parse_size(text: str) -> int:
    """Bytes, from text such as 512K, 8M, 8MiB or 1.5G."""
    if text == "0":
        return 0
    match = re.fullmatch(r"([0-9]{1,12}(?:\.[0-9]+)?)([KMG])(?:I?B)?", text.upper())
    if not match:
        raise argparse.ArgumentTypeError(f"'{text}' is not a size such as 512K, 8M or 1G")
    return int(float(match[1]) * (1 << {"K": 10, "M": 20, "G": 30}[match[2]]))


def parse_mem(text: str) -> int:
    size = parse_size(text)
    if not MIN_MEM <= size <= MAX_MEM:
        raise argparse.ArgumentTypeError(f"{text} is not from 4M to 64G (--frames can give "
                                         "programs less than 4M)")
    return size


def parse_swap(text: str) -> int:
    size = parse_size(text)
    if size != 0 and not MIN_SWAP <= size <= MAX_SWAP:
        raise argparse.ArgumentTypeError(f"{text} is neither 0 nor from 40K to 64G")
    return size


def parse_frames(text: str) -> int:
    if not re.fullmatch("[0-9]{1,9}", text) or int(text) < MIN_FRAMES:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of frames, from {MIN_FRAMES} "
                                         "up (one instruction can need several pages at once)")
    return int(text)


def parse_nodes(text: str) -> int:
    if text not in map(str, range(2, MAX_NODES + 1)):
        raise argparse.ArgumentTypeError(f"'{text}' is not from 2 to {MAX_NODES} nodes")
    return int(text)


def parse_seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < 1e9:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive number of seconds")
    return seconds


def parse_setting(text: str) -> tuple[str, str]:
    key, _, value = text.partition("=")
    if not key or not value:
        raise argparse.ArgumentTypeError(f"'{text}' is not KEY=VALUE")
    return key, value


def parse_variable(text: str) -> str:
    if text.find("=") < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME=VALUE")
    return text


def option(flag: str, text: str, **details: object) -> tuple[str, dict[str, object]]:
    return flag, {"help": text, **details}


ARGUMENTS = {
    "policy": option("--policy", "replacement policy: a name or a FILE.c (default: clock)",
                     metavar="NAME"),
    "prefetch": option("--prefetch", "prepaging algorithm (default: none)", metavar="NAME"),
    "alloc": option("--alloc", f"how frames are shared out: {', '.join(ALLOCATIONS)} "
                    "(default: global)", metavar="NAME", choices=ALLOCATIONS),
    "load_control": option("--load-control", "suspend processes rather than thrash",
                           action="store_true"),
    "tuned": option("--tuned", "the fastest general policy and switches", action="store_true"),
    "one_core": option("--one-core", "keep QEMU on one host core, which makes each disk request "
                       "quicker; --tuned does too", action="store_true"),
    "inlined": option("--inlined", "a kernel optimised across files, which is quicker but slower "
                      "to link; --tuned does too", action="store_true"),
    "settings": option("--set", "a kernel setting, repeatable; --set help=1 lists them",
                       metavar="KEY=VALUE", type=parse_setting, action="append"),
    "mem": option("--mem", "RAM (default: 32M)", metavar="SIZE", type=parse_mem),
    "swap": option("--swap", "swap partition, 0 for none (default: 256M)", metavar="SIZE",
                   type=parse_swap),
    "frames": option("--frames", "at most N frames hold user pages (default: all that are free)",
                     metavar="N", type=parse_frames),
    "numa": option("--numa", f"divide RAM into N equal nodes, from 2 to {MAX_NODES}", metavar="N",
                   type=parse_nodes),
    "add": option("--add", "copy a file or folder in, repeatable (default GUEST: /bin/NAME)",
                  metavar="HOST[:GUEST]", action="append"),
    "get": option("--get", "copy a file out afterwards, repeatable", metavar="GUEST:HOST",
                  action="append"),
    "packages": option("--package", "unpack a distribution i386 package and its libraries, "
                       "repeatable", metavar="NAME", action="append"),
    "env": option("--env", "an environment variable, repeatable", metavar="NAME=VALUE",
                  type=parse_variable, action="append"),
    "disk": option("--disk", "keep the image in FILE, and reuse it if it exists", metavar="FILE"),
    "stats": option("--stats", "write the counters as JSON", metavar="FILE"),
    "timeout": option("--timeout", "stop the machine after this long, with status 124",
                      metavar="SECONDS", type=parse_seconds),
    "display": option("--display", "show the VGA screen in a window", action="store_true"),
}
