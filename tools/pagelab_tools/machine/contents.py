"""Decides what goes on the disk for a run."""

import os
from typing import Iterable

from .. import VERSION
from ..base.host import SOURCE_ROOT
from ..disk import image
from ..disk.libraries import add_libraries
from ..disk.tree import File, Link, Tree, host_path
from . import own_program
from .build import Guest
from .options import RunOptions

DEFAULT_PATH = "/bin:/usr/bin:/sbin"
DEFAULT_ENVIRONMENT = (f"PATH={DEFAULT_PATH}", "HOME=/", "TMPDIR=/tmp")
ACCOUNTS = {"/etc/passwd": b"root:x:0:0:root:/:/bin/sh\n", "/etc/group": b"root:x:0:\n"}


def nul_terminated(strings: Iterable[str]) -> bytes:
    return b"".join(os.fsencode(string) + b"\0" for string in strings)


def grub_script(settings: dict[str, str]) -> bytes:
    """If the kernel does not load, `boot` returns and the write to port 0xf4 ends QEMU."""
    words = " ".join(f"{key}={value}" for key, value in settings.items())
    return f"# pagelab {VERSION}\nmultiboot2 /boot/kernel {words}\nboot\noutb 0xf4 0\n".encode()


def put_programs(tree: Tree, guest: Guest, package_names: list[str]) -> None:
    """A package that was asked for replaces our programs; one that it merely needs does not."""
    closures = []
    if package_names:
        from ..disk import packages  # slow to import, and most runs have no use for it
        closures = [packages.fetch(name) for name in package_names]
        # Every Debian has the descriptions of terminals, so no package says that it needs them.
        # Few programs do, so a run goes on if they cannot be had.
        for closure in closures:
            if any(folder.name.startswith("libtinfo") for folder in closure):
                closure += packages.fetch_if_possible("ncurses-base",
                                                      "ncurses-base, which top needs")
    for folder in dict.fromkeys(folder for _, *needs in closures for folder in needs):
        tree.put_copy("/", folder)
    tree.put_copy("/bin", guest.programs)
    for name in (SOURCE_ROOT / "user/toolbox/links").read_text().split():
        tree.put(f"/bin/{name}", Link("toolbox"))
    for folder, *_ in closures:
        tree.put_copy("/", folder)


def put_added(tree: Tree, additions: list[str]) -> None:
    before = dict(tree.entries)
    for text in additions:
        tree.put_option(text)
    add_libraries(tree, [path for path, entry in tree.entries.items() if before.get(path) != entry])


def put_own_program(tree: Tree, options: RunOptions, guest: Guest) -> list[str]:
    """Brings the program from the host unless the guest has it. Returns the command to run."""
    word = options.command[0] if options.command else ""
    if not own_program.is_path(word):
        return options.command
    entry = tree.find(word)
    source = host_path(entry)
    if source and source.parent == guest.programs.absolute():  # it is one of ours
        supplied = os.path.isabs(word)  # but ./bin/sort is the user's, if they have one
    else:  # mine.c is a source even if the guest has a copy too, since PATH does not lead there
        supplied = "/" in word and (isinstance(entry, File)
                                    or image.kept_has(options.disk, tree.resolve(word)))
    if supplied or not (own := own_program.prepare(word)):
        return options.command
    program, place = own
    tree.put_copy(place, program)
    add_libraries(tree, [tree.resolve(place)])
    return [place, *options.command[1:]]


def gather(options: RunOptions, settings: dict[str, str], guest: Guest,
           extra_files: dict[str, bytes]) -> Tree:
    tree = Tree()
    for path, content in ACCOUNTS.items():
        if not image.kept_has(options.disk, path):
            tree.put_bytes(path, content)
    put_programs(tree, guest, options.packages)
    put_added(tree, options.add)
    for path, content in extra_files.items():
        tree.put_bytes(path, content)
    command = put_own_program(tree, options, guest)

    variables = {text.partition("=")[0]: text for text in (*DEFAULT_ENVIRONMENT, *options.env)}
    tree.put_copy("/boot/kernel", guest.kernel)
    tree.put_bytes("/boot/grub/grub.cfg", grub_script(settings))
    tree.put_bytes("/boot/command", nul_terminated(command))
    tree.put_bytes("/boot/environment", nul_terminated(variables.values()))
    return tree
