"""What release 1.0 needs in order to grade on today's hosts. No task file and no check changes."""

from pathlib import Path

from ...machine import build
from . import sandbox

SANDBOX = "tools/pagelab_tools/labs/sandbox.py"
WORKBENCH = "tools/pagelab_tools/labs/workbench.py"

CONFINING = '''
from . import sandbox
run_unconfined = run_limited


def run_limited(command, folder, seconds):
    with sandbox.confined(command, folder, writable=find_tool("make") in command) as confined:
        return run_unconfined(confined, folder, seconds)


class Workbench:'''

# Each is a file, some text in it, and what replaces that.
EDITS = [
    # QEMU 10 gives a legacy virtio queue 1,024 entries, and the driver had room for 128. The ring
    # of returns starts on the first page after the offers, so its place now depends on the size.
    ("drivers/virtqueue.h", "VIRTQUEUE_MAX_SIZE = 128", "VIRTQUEUE_MAX_SIZE = 1024"),
    ("drivers/virtqueue.h", "descriptors[PAGE_SIZE / 16]", "descriptors[8 * PAGE_SIZE / 16]"),
    ("drivers/virtqueue.h", "return_flags, return_count;", "*return_count;"),
    ("drivers/virtqueue.h", "returns[VIRTQUEUE_MAX_SIZE];", "*returns;"),
    ("drivers/virtqueue.c", "== queue->return_count", "== *queue->return_count"),
    ("drivers/virtqueue.c", "    port_write32(ports + PORT_QUEUE_PAGE,",
     "    uintptr_t end = (uintptr_t)&queue->offers->slots[queue->size + 1];\n"
     "    uintptr_t ring = (end + PAGE_SIZE - 1) / PAGE_SIZE * PAGE_SIZE;\n"
     "    queue->return_count = (uint16_t *)(ring + 2);\n"
     "    queue->returns = (struct virtqueue_return *)(ring + 4);\n"
     "    port_write32(ports + PORT_QUEUE_PAGE,"),
    # gcc 14 refuses what gcc 12 only warned of, such as a call to an undeclared function.
    ("tools/make/compile.mk", "COMMON_FLAGS = ",
     "LENIENT := $(shell gcc -fpermissive -Werror -E -xc /dev/null >/dev/null 2>&1 && "
     "echo -fpermissive)\nCOMMON_FLAGS = $(LENIENT) "),
    # On an ARM host, char would be unsigned in the simulator and the host tests.
    ("tools/make/compile.mk", "-std=gnu11", "-std=gnu11 -fsigned-char"),
    # Only x86 hosts have GRUB where the makefile looked for it; add_boot_loader() brings ours.
    ("tools/make/compile.mk", "$(BUILD)/grub.img: tools/make/compile.mk", "$(BUILD)/grub.img:"),
    # Students' code is confined as it is today, and the expected answers stay out of its folder.
    (WORKBENCH, "\nclass Workbench:", CONFINING),
    (WORKBENCH, 'startswith(("docs/",', 'startswith(("docs/", "labs/",'),
]


def is_release_1(files: dict[str, bytes]) -> bool:
    return WORKBENCH in files and SANDBOX not in files


def ported(files: dict[str, bytes]) -> dict[str, bytes]:
    """An edit is passed over where an instructor has already rewritten its text."""
    files = files | {SANDBOX: Path(sandbox.__file__).read_bytes()}
    for path, old, new in EDITS:
        if path in files:
            files[path] = files[path].replace(old.encode(), new.encode())
    return files


def add_boot_loader(root: Path) -> None:
    build.make(f"{build.BUILD}/grub.img")
    (root / "build").mkdir()
    (root / "build/grub.img").write_bytes((build.build_folder() / "grub.img").read_bytes())
