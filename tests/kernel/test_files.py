"""Files, directories and pipes behave as on Linux, and the disk stays sound or stays untouched."""

import hashlib
import os
import struct

import pytest

from pagelab_tools.base.host import run_tool
from pagelab_tools.disk.image import FILE_SYSTEM_START, STATE_CLEAN, STATE_OFFSET

PROGRAMS = ["files_data", "files_names", "files_pipes"]
BLOCK = 4096
VICTIM = {"/victim/file": b"content"}


@pytest.mark.parametrize("program", PROGRAMS)
def test_linux_agrees_with_the_checks(on_host, program):
    done = on_host(program, stdin=b"input")
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("program", PROGRAMS)
def test_in_little_memory_with_forced_switches(boot, program):
    boot(program, "--pressure", 100, mem="4M", frames=64, settings={"chaos": 50}, fsck=True,
         stdin=b"input")


@pytest.mark.parametrize("program", PROGRAMS)
def test_in_ample_memory(boot, program):
    boot(program, fsck=True, stdin=b"input")


def debugfs(disk, *commands):
    output, complaints = disk.file_system.debugfs(*commands, write=True)
    assert not complaints
    return output


def first_block(disk, path):
    return int(debugfs(disk, f"bmap {path} 0").split()[-1])


def digest(disk):
    """Of the whole file system, skipping the holes of the image."""
    total, offset = hashlib.sha256(), FILE_SYSTEM_START
    while (offset := os.lseek(disk.descriptor, offset, os.SEEK_DATA)) < disk.swap_start:
        block = disk.read(offset, BLOCK)
        if any(block):
            total.update(b"%d" % offset + block)
        offset += BLOCK
    return total.digest()


def boot_without_writing(boot, prepare, *command, **keywords):
    """Boots a disk after prepare(disk), and requires that the kernel leaves it as it was."""
    digests = []

    def before_boot(disk):
        prepare(disk)
        digests.append(digest(disk))

    result = boot(*command, files=VICTIM, before_boot=before_boot,
                  after_halt=lambda disk: digests.append(digest(disk)), **keywords)
    assert digests[0] == digests[1], "the kernel wrote to the disk"
    return result


def test_kept_disk_boots_again_whole_and_reading_writes_nothing(boot, tmp_path):
    states = []
    disk = tmp_path / "disk.img"
    boot("files_disk", "keep", disk=disk, mem="4M", fsck=True,
         after_halt=lambda image: states.append(image.read(STATE_OFFSET, 2)))
    assert states == [STATE_CLEAN]
    result = boot_without_writing(boot, lambda image: None, "files_disk", "find_kept", disk=disk,
                                  fsck=True)
    assert result.counters["metadata_writes"] == 0


def test_full_disk(boot):
    def leave_little_room(disk):
        blocks = disk.file_system.free_bytes() // BLOCK - 1500
        debugfs(disk, "write /dev/null ballast", f"fallocate ballast 0 {blocks - 1}",
                f"sif ballast size {blocks * BLOCK}")

    boot("files_disk", "fill_disk", before_boot=leave_little_room, mem="4M", fsck=True)


def test_pipes_run_out_with_an_error(boot):
    boot("files_disk", "hoard_pipes", mem="4M")


def test_large_inodes_attributes_and_an_indexed_directory(boot, monkeypatch):
    def prepare(disk):
        debugfs(disk, "feature dir_index ext_attr", f"ea_set /indexed/{0:040} user.x {'v' * 300}")
        run_tool("e2fsck", "-fyD", disk.file_system.device, check=False)
        assert "Flags: 0x1000" in debugfs(disk, "stat /indexed")  # it has an index
        assert "256" in debugfs(disk, "stats -h").partition("Inode size:")[2].split()[0]

    monkeypatch.setattr("pagelab_tools.disk.ext2.INODE_SIZE", 256)
    boot("files_disk", "use_indexed_directory", before_boot=prepare, fsck=True,
         files={f"/indexed/{number:040}": b"" for number in range(300)})


def test_unsupported_features_are_refused_by_name(boot):
    features = ["has_journal", "extent", "huge_file"]
    result = boot_without_writing(boot, lambda disk: debugfs(disk, "feature " + " ".join(features)),
                                  "files_disk", "keep", status=125, leaks=True)
    for feature in features:
        assert f"the feature {feature} is not supported".encode() in result.stderr


def test_unclean_disk_is_read_only(boot):
    result = boot_without_writing(boot, lambda disk: disk.write(STATE_OFFSET, b"\0\0"),
                                  "files_disk", "find_disk_read_only")
    assert b"not cleanly unmounted" in result.stderr


def break_entry(disk):
    disk.write(FILE_SYSTEM_START + first_block(disk, "/victim") * BLOCK + 4, struct.pack("<H", 0))


DAMAGE = {
    "lies outside the file system": ["sif /victim/file block[0] 4000000000"],
    "holds metadata": ["sif /victim/file block[0] 1"],
    "is deleted": ["sif /victim/file links_count 0"],
    "is in two places": ["unlink /victim/file", "ln /victim /victim/file"],
    "bitmap of group 0 disagrees": ["freei /victim/file"],
    "has a bad entry": break_entry,
}


@pytest.mark.parametrize("message", DAMAGE)
def test_damage_gets_a_message_and_no_write(boot, message):
    damage = DAMAGE[message]
    prepare = damage if callable(damage) else lambda disk: debugfs(disk, *damage)
    result = boot_without_writing(boot, prepare, "files_disk", "meet_damage")
    assert b"damaged file system" in result.stderr and message.encode() in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("tuned", [False, True])
@pytest.mark.parametrize("program", PROGRAMS)
def test_in_few_frames_with_other_seeds(boot, program, tuned, seed):
    boot(program, "--pressure", 50, frames=24, tuned=tuned, fsck=True, stdin=b"input",
         settings={"chaos": seed})


@pytest.mark.slow
def test_many_more_mutated_images(build_target):
    run_tool(str(build_target("tests/host/ext2_test")), "50000")
