"""The same image on a second emulator, which has no link to the host and its own IDE controller."""

import os
import re
import shutil
import subprocess
import time

import pytest

from pagelab_tools.base.host import MIB
from pagelab_tools.disk import image
from pagelab_tools.machine import build, contents
from pagelab_tools.machine.options import RunOptions

pytestmark = pytest.mark.skipif(
    not shutil.which("bochs"), reason="needs the packages bochs, bochs-term, bochsbios and vgabios")

CONFIGURATION = """
display_library: term
megs: 8
cpu: ips=10000000, reset_on_triple_fault=0
pci: enabled={pci}, chipset=i440fx
ata0-master: type=disk, path=disk.img, mode=flat
ata1: enabled=0
boot: disk
vgaromimage: file=/usr/share/vgabios/vgabios.bin
com1: enabled=1, mode=file, dev=serial.txt
sound: driver=dummy
log: bochs.log
panic: action=fatal
"""


def run_bochs(folder):
    """Returns the serial port's output. Bochs has no power switch, so we end it."""
    (folder / "debugger").write_text("continue\n")
    serial = folder / "serial.txt"
    serial.touch()
    command = [shutil.which("bochs-bin") or "bochs", "-q", "-f", "bochsrc", "-rc", "debugger"]
    with subprocess.Popen(command, cwd=folder, env=os.environ | {"TERM": "dumb"},
                          stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as bochs:
        try:
            deadline = time.monotonic() + 120
            while (bochs.poll() is None and time.monotonic() < deadline
                   and not re.search(r"exit status \d+\n|backtrace", serial.read_text())):
                time.sleep(0.1)
        finally:
            bochs.kill()
    return serial.read_text()


def boot_in_bochs(folder, options, pci=1):
    """Returns the output of a run that has ended well."""
    guest = build.build_guest("clock")
    tree = contents.gather(options, options.kernel_settings(), guest, {})
    with image.prepared(tree, 8 * MIB, guest.grub, str(folder / "disk.img")):
        pass
    (folder / "bochsrc").write_text(CONFIGURATION.format(pci=pci))
    output = run_bochs(folder)
    assert "pagelab: exit status 0\n" in output, output
    return output


@pytest.mark.parametrize("pci", [1, pytest.param(0, marks=pytest.mark.slow)], ids=["dma", "pio"])
def test_paging_in_bochs(tmp_path, pci):
    options = RunOptions(command=["workload", "random", "--pages", "128"], frames=48)
    output = boot_in_bochs(tmp_path, options, pci)
    counters = {name: int(value) for name, value in re.findall(r"^(\w+) (\d+)$", output, re.M)}
    assert counters["swap_in"] > 0 and counters["leaked_frames"] == 0
    assert (counters["disk_pio_sectors"] == 0) == bool(pci)


def test_segments_in_bochs_which_checks_limits(tmp_path, build_target):
    cases = ["the_limit_is_exact", "a_register_outlives_an_eviction", "so_do_ds_and_es",
             "bad_selectors_end_in_signals", "any_selector_may_come_back_from_a_handler"]
    output = boot_in_bochs(tmp_path, RunOptions(
        command=["segment_cases", *cases], settings={"segment_memory": "100000"},
        add=[str(build_target("tests/programs/segment_cases"))]))
    assert "the last byte is within the limit" in output
    assert all(f"ok {case}" in output for case in cases)
