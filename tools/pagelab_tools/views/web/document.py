"""Builds the kernels, and puts them into one HTML file with everything that runs them."""

import json
import os
import zlib
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Callable

from ...base.errors import FAILED, PagelabError
from ...base.host import MIB
from ...disk.tree import Tree
from ...machine import build
from ...machine.events import records
from ...machine.options import MIN_FRAMES, RunOptions
from .. import fault_story
from ..narration import explain
from ..pictures import bundle
from . import disk, layout, licences, npm, stories

SEABIOS = Path("/usr/share/seabios")
MEMORY = 32 * MIB
USUAL_POLICIES = ["clock", "fifo", "lru", "enhanced-clock", "aging", "random"]
USUAL_FRAMES = 48
MAX_FRAMES = 4096  # as many as can still be told apart in the picture
HZ = "250"  # each timer interrupt wakes the browser, even while the machine is idle
EVENTS = explain.Narrator.MASK | records.mask_of([records.EventType.HAND])

# v86 reads the time from `performance`. The page gives it a clock that stops with the machine.
V86_PRELUDE = 'import { clock as performance } from "web/clock.js";\n'


@dataclass(frozen=True)
class Kernel:
    policy: str  # as the visitor sees it
    boot: Path
    symbols: Path


@dataclass(frozen=True)
class Addition:
    """What the editor brings to the page."""

    put_files: Callable[[Tree], None] = lambda tree: None  # on the disk
    symbols: dict[str, Path] = field(default_factory=dict)  # more kernels to take layouts from
    data: dict[str, object] = field(default_factory=dict)
    modules: dict[str, str] = field(default_factory=dict)
    blobs: dict[str, bytes] = field(default_factory=dict)
    markup: str = ""
    notices: list[licences.Part] = field(default_factory=list)


def build_kernel(policy: str) -> Kernel:
    """The debug flavor, in which no step of a fault is inlined away."""
    variable, name = build.resolve_policy(policy)
    build.make("kernel", f"POLICY={variable}", flavor="debug")
    folder = build.kernel_folder("debug") / "kernel"
    return Kernel(os.path.basename(variable), folder / f"{name}.boot", folder / f"{name}.elf")


def build_kernels(policies: list[str]) -> list[Kernel]:
    """Those asked for, and then any more that a story needs."""
    needed = [story.policy for story in stories.STORIES if story.policy]
    kernels = list(dict.fromkeys(map(build_kernel, dict.fromkeys(policies + needed))))
    names = [kernel.policy for kernel in kernels]
    for name in names:
        if names.count(name) > 1:
            raise PagelabError(f"two policy files are called {name}; rename one, so that a visitor "
                               "can tell them apart")
    return kernels


def read_firmware(name: str) -> bytes:
    if not (SEABIOS / name).is_file():
        raise PagelabError(f"{SEABIOS / name} is missing; it is in the package seabios", FAILED)
    return (SEABIOS / name).read_bytes()


def packed(blobs: dict[str, bytes]) -> str:
    """The elements that pictures/page/unpack.js reads."""
    return "\n".join(f'<script id="{name}" type="application/octet-stream">'
                     f"{bundle.base64_of(zlib.compress(content))}</script>"
                     for name, content in blobs.items())


def npm_text(path: str) -> str:
    return (npm.installed(Path(__file__).parent) / path).read_text(encoding="utf-8")


def emulator_module() -> str:
    return V86_PRELUDE + npm_text("v86/build/libv86.mjs")


def machine_data(image: disk.Disk, policies: list[str]) -> dict[str, object]:
    """What page/machine.js needs to know. `policies` are those of the disk's kernels."""
    return {"memory": MEMORY, "diskSize": image.size, "scriptOffset": image.script_offset,
            "kernels": [[policy, disk.kernel_path(n)] for n, policy in enumerate(policies)]}


def machine_blobs(image: disk.Disk, more_notices: list[licences.Part]) -> dict[str, bytes]:
    modules = npm.installed(Path(__file__).parent)
    notices = [*licences.gather(modules), *more_notices]
    return {"packed-emulator": (modules / "v86/build/v86.wasm").read_bytes(),
            "packed-bios": read_firmware("bios.bin"),
            "packed-vga-bios": read_firmware("vgabios-isavga.bin"),
            "packed-disk": image.blocks,
            "packed-licences": json.dumps(list(map(asdict, notices))).encode()}


def render(options: RunOptions, policies: list[str], more: Addition = Addition()) -> bytes:
    """`options` gives the frames, the kernel's settings, the files to add and the program."""
    settings = {"hz": HZ} | options.kernel_settings() | {"console": "1", "events": str(EVENTS)}
    stories.check_typable(options.command)
    kernels = build_kernels(policies)
    image = disk.make(options, [kernel.boot for kernel in kernels], more.put_files)
    told = stories.with_program(image.command) if image.command else stories.STORIES
    functions = fault_story.FUNCTIONS
    sources = layout.sources_naming(functions)
    symbols = {kernel.policy: kernel.symbols for kernel in kernels} | more.symbols
    layouts = {name: layout.read(path, functions, sources) for name, path in symbols.items()}
    machine = machine_data(image, [kernel.policy for kernel in kernels]) | {
        "frames": options.frames or USUAL_FRAMES, "minFrames": MIN_FRAMES, "maxFrames": MAX_FRAMES,
        "settings": settings}
    return bundle.render(
        layout.PAGE,
        {**more.data, "machine": machine, "stories": list(map(asdict, told)),
         "fates": fault_story.FATES,
         "steps": [asdict(step) | {"title": step.title} for step in fault_story.STEPS]},
        {**more.modules, "v86": emulator_module(),
         "xterm": npm_text("@xterm/xterm/lib/xterm.mjs"),
         "xterm-fit": npm_text("@xterm/addon-fit/lib/addon-fit.mjs")},
        terminal_style=npm_text("@xterm/xterm/css/xterm.css"), addition=more.markup,
        blobs=packed(machine_blobs(image, more.notices) | more.blobs | {
            "packed-kernels": json.dumps({"layouts": layouts, "sources": sources}).encode()})
    ).encode()
