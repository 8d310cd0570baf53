"""Gives `pagelab shell` the distribution's BusyBox: a shell with history and line editing, and the
usual text tools. It has a folder of its own, last on PATH, so it hides no other program."""

from pathlib import Path

from ..base.host import SOURCE_ROOT
from ..disk import packages
from .contents import DEFAULT_PATH
from .options import RunOptions

GUEST_FOLDER = "/usr/lib/busybox"
# Its own shell finds all of BusyBox's tools. Ours finds those that have a link.
LINKED = """ash awk cmp cp cut date dd df diff du env find grep head hexdump less ln md5sum mv od
            sed seq sort tail tee time top touch tr uniq vi watch xargs yes""".split()
SHELL = [f"{GUEST_FOLDER}/ash", "+m"]  # without job control, which the kernel lacks


def add_to(options: RunOptions, scratch: Path) -> bool:
    """Returns whether BusyBox could be had. `scratch` is an empty folder that outlasts the run."""
    folders = packages.fetch_if_possible("busybox-static", "BusyBox (history, grep, head, sort)")
    if not folders:
        return False
    for name in LINKED:
        (scratch / name).symlink_to("busybox")
    binary = next(folders[0].glob("**/bin/busybox"))
    options.add[:0] = [f"{scratch}:{GUEST_FOLDER}", f"{binary}:{GUEST_FOLDER}/busybox",
                       f"{SOURCE_ROOT / 'user/sh/profile'}:{GUEST_FOLDER}/profile"]
    options.env[:0] = [f"PATH={DEFAULT_PATH}:{GUEST_FOLDER}", f"ENV={GUEST_FOLDER}/profile"]
    return True
