"""The invariant checker notices damage, and names the frame and the rule.

gdb stops a kernel that is paging, just before a check, and does the damage.
"""

import re
import subprocess
import tempfile
import threading
import time
from pathlib import Path

import pytest

from pagelab_tools.machine import build
from pagelab_tools.views.debugger.session import find_gdb

CR0_WRITE_PROTECT = 1 << 16

# Sets $frame to an anonymous frame that has been read back from swap, and $pte to its entry.
FIND_FRAME = r"""
set $frame = (struct frame *)global_pool->frames.frames.next
while $frame->backing || !$frame->slot.number || $frame->state != FRAME_RESIDENT
    set $frame = (struct frame *)$frame->link.next
end
set $pte = $frame->mappings->pte
printf "frame=%u slot=%u cr0=%u\n", $frame->io.page / 4096, $frame->slot.number, $cr0
"""

DAMAGE = {
    "reverse map": ("set $frame->mappings = 0",
                    "frame {frame}, at .* in process .*: every entry must be in its frame's"),
    "entry": ("set $pte->bits ^= 0x81",
              "frame {frame}, at .*: an entry must be in transit exactly while its frame"),
    "pins": ("set $frame->pins += 2", "frame {frame}: a frame must have one pin for each reason"),
    "pool": ("set $frame->list = 0", "frame {frame}: a frame in use must be in a pool or on a"),
    "slot count": ("set $pte->bits &= ~0x42\nset $frame->dirty = 0\n"
                   "set swap.counts[$frame->slot.number] += 1",
                   "slot {slot}: its count must equal the entries and frames .* is off by 1"),
    "buddy": ("set buddy.free_pages += 1", "buddy allocator: the free lists must add"),
    "slab": ("set 'area.c'::area_cache.objects_in_use += 1",
             "slab allocator: a cache's counts must match its slabs"),
}


def run_gdb(folder, commands, outputs):
    script, socket = folder / "script", folder / "socket"
    script.write_text(f"target remote {socket}\nhbreak check_memory\ncontinue\ndelete\n"
                      f"{FIND_FRAME}\n{commands}\ndetach\n")
    while folder.exists() and not socket.exists():
        time.sleep(0.01)
    done = subprocess.run([find_gdb(), "-nx", "-batch", "-x", script,
                           build.build_guest("clock").kernel_symbols],
                          stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120)
    outputs.append(done.stdout + done.stderr)


def boot_under_gdb(boot, commands, status):
    """Returns the result, and the numbers that gdb printed."""
    outputs = []
    with tempfile.TemporaryDirectory() as folder:  # tmp_path may be too long for a socket
        gdb = threading.Thread(target=run_gdb, args=(Path(folder), commands, outputs), daemon=True)
        gdb.start()
        try:
            result = boot("workload", "looping", "--pages", 100, mem="4M", frames=48,
                          settings={"check": 250}, status=status, qemu_arguments=[
                              "-S", "-gdb", "chardev:gdb", "-chardev",
                              f"socket,id=gdb,path={folder}/socket,server=on,wait=off"])
        finally:
            gdb.join(timeout=30)
            print(*outputs)
    return result, {name: int(value) for name, value in re.findall(r"(\w+)=(\d+)\b", outputs[0])}


@pytest.mark.parametrize("part", DAMAGE)
def test_damage_is_named(boot, part):
    commands, verdict = DAMAGE[part]
    result, numbers = boot_under_gdb(boot, commands, status=125)
    assert re.search("panic: invariant broken: " + verdict.format(**numbers),
                     result.stderr.decode())


def test_an_undamaged_kernel_passes(boot):
    result, numbers = boot_under_gdb(boot, "", status=0)
    assert numbers["slot"] > 0 and result.counters["checks"] > 1


def test_write_protection_binds_the_kernel_too(boot):
    """No program can tell, since the kernel never stores through a user address."""
    _, numbers = boot_under_gdb(boot, "", status=0)
    assert numbers["cr0"] & CR0_WRITE_PROTECT
